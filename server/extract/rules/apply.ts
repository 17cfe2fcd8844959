import { setTimeout as sleep } from 'node:timers/promises';
import { castArray } from 'lodash';
import type { Page } from 'puppeteer-core';
import { describe } from '../../store/input/describe';
import { isObject } from '../../store/input/expectations';
import { plainJson } from '../../store/json/plain';
import { LimitError } from '../errors';
import type { Control, ExtractionRule, Extractor, RulePage, UrlInput } from '../types';

const MAX_STEPS = 1000;
const MAX_DATA_CHARACTERS = 5_000_000;

export interface Match {
  readonly rule: string | null;
  /** `undefined` if `afterExtract` has seen to the saving. */
  readonly data: unknown;
}

/** The first rule that matches. */
export async function applyRules(
  page: Page,
  url: UrlInput,
  rules: readonly ExtractionRule[],
  shoot: () => Promise<void>,
): Promise<Match | undefined> {
  const waitFor: RulePage['waitFor'] = (what, options) => {
    if (typeof what === 'number') return sleep(what);
    return typeof what === 'string'
      ? page.waitForSelector(what, options)
      : page.waitForFunction(what, options);
  };
  const rulePage = Object.assign(page, { waitFor });
  for (const rule of rules) {
    const found = await applyChain(rulePage, url, rule, shoot);
    if (!found) continue;
    const data = found.data === undefined ? undefined : plainJson(found.data, 'null');
    if ((JSON.stringify(data)?.length ?? 0) > MAX_DATA_CHARACTERS) {
      throw new LimitError(`The rule has extracted more than ${MAX_DATA_CHARACTERS} characters.`);
    }
    return { rule: rule.name ?? null, data };
  }
  return undefined;
}

async function applyChain(
  page: RulePage,
  url: UrlInput,
  rule: ExtractionRule,
  shoot: () => Promise<void>,
): Promise<{ data: unknown } | undefined> {
  const chain = castArray<Extractor>(rule.extractor);
  let data: unknown = structuredClone((await rule.dataTemplate?.()) ?? null);
  let hasExtracted = false;
  for (let [at, steps] = [0, 0]; at < chain.length; steps += 1) {
    if (steps >= MAX_STEPS)
      throw new LimitError(`The rule has not ended after ${MAX_STEPS} steps.`);
    const extractor = chain[at] as Extractor;
    let control: Control;
    try {
      control = controlOf(await extractor.beforeExtract?.(page, url));
    } catch (error) {
      if ((error as Error | null)?.name === 'TimeoutError') return undefined;
      throw error;
    }
    if (control.screenshot) await shoot();
    if (extractor.extractPuppeteer) data = await extractor.extractPuppeteer(page, data, url);
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it is sent to the page as text
    if (extractor.extract) data = await page.evaluate(extractor.extract, data, url);
    if ('extract' in extractor || 'extractPuppeteer' in extractor) {
      if (isEmpty(data)) return undefined;
      hasExtracted = true;
    }
    if (extractor.afterExtract && hasExtracted) {
      data = await extractor.afterExtract(data, url);
      if (data === undefined) return { data };
    }
    const next = control.nextExtractorIndex ?? control.nextExctractorIndex ?? at + 1;
    if (!Number.isInteger(next) || next < 0 || next > chain.length) {
      throw new RangeError(`A chain of ${chain.length} has no extractor ${describe(next)}.`);
    }
    at = next;
  }
  return hasExtracted && !isEmpty(data) ? { data } : undefined;
}

function controlOf(returned: unknown): Control {
  if (typeof returned === 'number') return { nextExtractorIndex: returned };
  return isObject(returned) ? returned : {};
}

function isEmpty(data: unknown): boolean {
  return (
    data === null ||
    data === undefined ||
    ((Array.isArray(data) || isObject(data)) && Object.keys(data).length === 0)
  );
}
