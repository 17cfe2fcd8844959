import type { Page } from 'puppeteer-core';

/** A URL, with anything else that rules should know. */
export type UrlInput = string | ({ url: string } & Record<string, unknown>);

export interface RulePage extends Page {
  /** For a selector, a function or a number of milliseconds, as in early releases of Puppeteer. */
  waitFor(
    what: string | number | (() => unknown),
    options?: { timeout?: number },
  ): Promise<unknown>;
}

export interface Control {
  screenshot?: boolean;
  /** The extractor to go on with after this one. */
  nextExtractorIndex?: number;
  /** @deprecated Write `nextExtractorIndex`. */
  nextExctractorIndex?: number;
}

/** `null`, `undefined`, `[]` and `{}` mean that nothing was found. */
export interface Extractor {
  /** A number is a `nextExtractorIndex`. */
  beforeExtract?(
    page: RulePage,
    url: UrlInput,
  ): Control | number | void | Promise<Control | number | void>;
  /** Runs in Node, before `extract`. */
  extractPuppeteer?(page: RulePage, data: unknown, url: UrlInput): unknown;
  /** Runs in the page, so it can use nothing from around it. */
  extract?(data: unknown, url: UrlInput): unknown;
  /** Returning `undefined` ends the chain, and saves nothing. */
  afterExtract?(data: unknown, url: UrlInput): unknown;
}

export interface ExtractionRule {
  name?: string;
  init?(options: { destDir: string }): unknown;
  /** What the first extractor gets as `data`. */
  dataTemplate?(): unknown;
  extractor: Extractor | readonly Extractor[];
}

/** Rules, or a folder with a module for each. */
export type Rules = string | ExtractionRule | readonly ExtractionRule[];

export type Outcome = 'ok' | 'noMatch' | 'refused' | 'failed';
