import { readdirSync } from 'node:fs';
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

export async function loadRules(rules: Rules): Promise<ExtractionRule[]> {
  checkRules(rules);
  if (typeof rules !== 'string') return castArray<ExtractionRule>(rules);
  const loaded: ExtractionRule[] = [];
  for (const name of modulesIn(rules)) {
    const module = (await loadModule(resolve(rules, name))) as ExtractionRule & {
      default?: ExtractionRule;
    };
    loaded.push(checked(module.default ?? module, `"${name}"`));
  }
  return loaded;
}

/** As far as that can be done without loading a folder's modules. */
export function checkRules(rules: Rules): void {
  const list =
    typeof rules === 'string'
      ? modulesIn(rules)
      : castArray<ExtractionRule>(rules).map((rule, at) => checked(rule, String(at + 1)));
  if (list.length === 0)
    throw new Error(
      `There is no rule in ${typeof rules === 'string' ? `the folder "${rules}"` : 'the list'}.`,
    );
}

/** In the order of their names. Those that start with `__` are left out. */
function modulesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^(?!__|\.).*\.[cm]?js$/.test(name))
      .sort();
  } catch (cause) {
    throw new Error(`Cannot read the folder of rules: ${messageOf(cause)}`, { cause });
  }
}

function checked(rule: ExtractionRule, label: string): ExtractionRule {
  const { name, init, dataTemplate, extractor } = Object(rule) as Record<string, unknown>;
  const fault = is.findFault(RULE, { name, init, dataTemplate, extractor });
  if (fault) throw new TypeError(`Rule ${label} is not valid. ${fault}`);
  return rule;
}
