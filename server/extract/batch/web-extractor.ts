import * as is from '../../store/input/expectations';
import { checkInstalled, Launcher } from '../browser/launcher';
import { visit } from '../browser/visit';
import { HttpError, LimitError, RefusedError, TimeoutError } from '../errors';
import { inParallel } from '../in-parallel';
import { loadRules, RULES } from '../rules/load';
import { previewRule } from '../rules/preview';
import type { Rules, UrlInput } from '../types';
import { Output } from './output';
import { readUrls } from './url-list';

/** What rules get on top of the time for loading. */
const RULES_MS = 120_000;

export interface WebExtractorOptions {
  /** @default false */
  useIdForScreenshotName?: boolean;
  /** @default 15 */
  maxConcurrency?: number;
  /** For a page's document to load. @default 90000 */
  pageTimeoutMs?: number;
  /** For loading and rules together. Default: two minutes more than `pageTimeoutMs`. */
  urlTimeoutMs?: number;
  /** @default true */
  headless?: boolean;
  /** Which files to write. Default: all. */
  output?: { screenshot?: boolean; logs?: boolean; data?: boolean };
  /** @default false */
  printProgression?: boolean;
  /** Of Chromium. Default: `RIPPLE_CHROMIUM`, or the one on the `PATH`. */
  executablePath?: string;
}

export interface ExtractionProgress {
  total: number;
  /** The sum of the next three. */
  completed: number;
  matched: number;
  unmatched: number;
  failed: number;
  /** Where the files go. */
  directory: string;
}

export const MILLISECONDS = is.wholeNumber(1, 86_400_000);
const OPTIONS = is.group<WebExtractorOptions>({
  useIdForScreenshotName: is.flag,
  maxConcurrency: is.wholeNumber(1, 200),
  pageTimeoutMs: MILLISECONDS,
  urlTimeoutMs: MILLISECONDS,
  headless: is.flag,
  output: is.group({ screenshot: is.flag, logs: is.flag, data: is.flag }),
  printProgression: is.flag,
  executablePath: is.text,
});

let isDebugging = false;

/**
 * Visits a list of URLs, and writes what rules extract to files. It visits any address, so the list
 * must be your own.
 *
 * @example
 * const rule = { extractor: { extract: () => document.querySelector('h1')?.textContent } };
 * await new WebExtractor(['example.org'], rule, 'out').execute();
 */
export class WebExtractor {
  /** For rules to throw. */
  static readonly errors = { HttpError, LimitError, RefusedError, TimeoutError };

  readonly #run: {
    urls: string | readonly UrlInput[];
    rules: Rules;
    destDir: string;
    options: WebExtractorOptions;
  };

  /** Has errors printed, and written with their stacks. */
  static debug(enable = true): void {
    isDebugging = enable;
  }

  /**
   * @param urls URLs, or a file with one on each line, plain or as JSON.
   * @param rules Default: `previewRule`.
   * @param destDir Gets a new folder, unless it is the folder of an earlier run, which is added to.
   */
  constructor(
    urls: string | readonly UrlInput[],
    rules: Rules | undefined,
    destDir: string,
    options: WebExtractorOptions = {},
  ) {
    is.checkArgument('The URLs', is.either(is.text, is.list), urls);
    if (rules !== undefined) is.checkArgument('The rules', RULES, rules);
    is.checkArgument('The destination', is.text, destDir);
    is.checkOptions(OPTIONS, options);
    this.#run = { urls, rules: rules ?? previewRule, destDir, options };
  }

  /** A URL that fails is logged, and does not fail the run. */
  async execute(progressionListener?: (progress: ExtractionProgress) => unknown): Promise<void> {
    const { destDir, options } = this.#run;
    const {
      maxConcurrency = 15,
      pageTimeoutMs = 90_000,
      urlTimeoutMs = pageTimeoutMs + RULES_MS,
    } = options;
    const { data = true, logs = true, screenshot = true } = options.output ?? {};
    const [urls, rules] = [await readUrls(this.#run.urls), await loadRules(this.#run.rules)];
    checkInstalled(options);
    const useIdForScreenshotName = options.useIdForScreenshotName ?? false;
    const output = new Output(destDir, {
      data,
      logs,
      screenshot,
      useIdForScreenshotName,
      withStacks: isDebugging,
    });
    const { directory } = output;
    for (const rule of rules) await rule.init?.({ destDir: directory });

    const progress = {
      total: urls.length,
      completed: 0,
      matched: 0,
      unmatched: 0,
      failed: 0,
      directory,
    };
    progressionListener?.({ ...progress });
    const launcher = new Launcher(options);
    await inParallel(urls, maxConcurrency, async (url) => {
      const found = await visit(launcher, url, {
        rules,
        pageTimeoutMs,
        urlTimeoutMs,
        screenshots: screenshot,
      });
      output.write(url, found);
      if (found.error && isDebugging) console.error(url, found.error.stack);
      progress.completed += 1;
      progress[found.error ? 'failed' : found.outcome === 'ok' ? 'matched' : 'unmatched'] += 1;
      if (options.printProgression)
        console.log(`${progress.completed} of ${progress.total} done, ${progress.failed} failed`);
      progressionListener?.({ ...progress });
    }).finally(() => launcher.close());
  }
}
