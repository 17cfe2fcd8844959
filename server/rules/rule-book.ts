import { castArray } from 'lodash';
import { contentTypeNamed, type Catalog, type Model } from '../content/model';
import * as is from '../store/input/expectations';
import { didYouMean } from '../store/input/suggest';
import { internalsOf, type AnySchema } from '../validate/core/schema';
import { compilerOf, type CompiledRule, type ContentRule } from './rule';

export type Rule = AnySchema | ContentRule;

export interface RuleOptions {
  /** `save`: every version that is written. `publish`: published versions only. @default 'save' */
  on?: 'save' | 'publish';
}

/** One call of `addRules`. */
export interface RuleSet {
  readonly on: 'save' | 'publish';
  readonly schemas: readonly AnySchema[];
  readonly contentRules: readonly CompiledRule[];
  /** What it looks at, for the settings page. */
  readonly checks: readonly string[];
  /** Entries that it has refused since start-up. */
  refusals: number;
}

/** The rules of each content type. */
export class RuleBook {
  private readonly sets = new Map<string, readonly RuleSet[]>();

  of(uid: string): readonly RuleSet[] {
    return this.sets.get(uid) ?? [];
  }

  get all(): [uid: string, RuleSet][] {
    return [...this.sets].flatMap(([uid, sets]) =>
      sets.map((set): [string, RuleSet] => [uid, set]),
    );
  }

  /** Gives a function that removes them. */
  add(
    catalog: Catalog,
    uid: string,
    rules: Rule | readonly Rule[],
    options: RuleOptions = {},
  ): () => void {
    const model = contentTypeNamed(catalog, uid);
    const all = castArray(rules) as Rule[];
    const schemas = all.filter((rule) => !compilerOf(rule)) as AnySchema[];
    for (const schema of schemas) checkFieldNames(model, internalsOf(schema).keys ?? []);
    const contentRules = all.flatMap((rule) => compilerOf(rule)?.(catalog, uid) ?? []);
    const checks = [
      ...schemas.flatMap((schema) => internalsOf(schema).keys ?? schema['~standard'].vendor),
      ...contentRules.map(({ label }) => label),
    ];
    const set: RuleSet = { on: momentOf(options), schemas, contentRules, checks, refusals: 0 };
    this.sets.set(uid, [...this.of(uid), set]);
    return () =>
      void this.sets.set(
        uid,
        this.of(uid).filter((other) => other !== set),
      );
  }
}

/** An optional field with a misspelt name would never be checked. */
function checkFieldNames({ uid, fields }: Model, names: readonly string[]): void {
  const known = ['id', 'documentId', ...fields.keys()];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new Error(
    `The rule names "${unknown}", which is no attribute of ${uid}.${didYouMean(unknown, known)}`,
  );
}

const OPTIONS = is.group<RuleOptions>({ on: is.oneOf('save', 'publish') });

function momentOf(options: RuleOptions): RuleSet['on'] {
  const fault = is.findFault(OPTIONS, options);
  if (fault) throw new TypeError(fault);
  return options.on ?? 'save';
}
