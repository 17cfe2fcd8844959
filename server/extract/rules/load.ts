import { readdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import { castArray } from 'lodash';
import { messageOf } from '../../store/input/describe';
import * as is from '../../store/input/expectations';
import { loadModule } from '../../store/migrate/load-module';
import type { ExtractionRule, Extractor, Rules } from '../types';

const STEP = is.group<Extractor>({
  beforeExtract: is.callback,
  extractPuppeteer: is.callback,
  extract: is.callback,
  afterExtract: is.callback,
});
// Not the rule as a whole, which may keep state of its own beside these.
const RULE = is.group<ExtractionRule>({
  name: is.text,
  init: is.callback,
  dataTemplate: is.callback,
  extractor: is.required(is.oneOrMore(STEP)),
});

export const RULES = is.either(is.text, is.oneOrMore(is.object));

/** A folder's modules go in the order of their names; those that start with `__` are left out. */
export async function loadRules(rules: Rules): Promise<ExtractionRule[]> {
  if (typeof rules !== 'string') return checkRules(rules);
  const names = await readdir(rules).catch((cause: unknown) => {
    throw new Error(`Cannot read the folder of rules: ${messageOf(cause)}`, { cause });
  });
  const loaded: ExtractionRule[] = [];
  for (const name of names.filter((one) => /^(?!__|\.).*\.[cm]?js$/.test(one)).sort()) {
    const module = (await loadModule(resolve(rules, name))) as ExtractionRule & {
      default?: ExtractionRule;
    };
    loaded.push(checked(module.default ?? module, `"${name}"`));
  }
  return loaded;
}

export function checkRules(rules: Exclude<Rules, string>): ExtractionRule[] {
  return castArray<ExtractionRule>(rules).map((rule, at) => checked(rule, String(at + 1)));
}

function checked(rule: ExtractionRule, label: string): ExtractionRule {
  const { name, init, dataTemplate, extractor } = Object(rule) as Record<string, unknown>;
  const fault = is.findFault(RULE, { name, init, dataTemplate, extractor });
  if (fault) throw new TypeError(`Rule ${label} is not valid. ${fault}`);
  return rule;
}
