import type { Entry, EntryRef, Snapshot } from '../content/entry';
import type { Catalog } from '../content/model';
import type { Sql } from '../content/sql';
import type { Action, Actor } from '../changes/events';
import type { Run } from '../validate/core/run';

/** The `context` that a rule's custom checks get. */
export interface RuleContext {
  uid: string;
  action: Action;
  entry: EntryRef;
  actor: Actor | null;
}

/** An entry that has been written, and not yet committed. */
export interface Subject extends Snapshot {
  readonly entry: Entry;
  readonly sql: Sql;
}

export interface CompiledRule {
  readonly label: string;
  /** Writers of the type must take turns, or two could each pass before seeing the other. */
  readonly needsTurns?: boolean;
  /** Reports its issues with `fail`. */
  check(subject: Subject, fail: Run['fail']): Promise<void> | void;
}

/** A rule about stored content, made by `unique`, `relationCount` or `targetsPublished`. */
export interface ContentRule {
  readonly '~contentRule': unknown;
}

/** Throws if the rule does not fit the content type. */
export type Compile = (catalog: Catalog, uid: string) => CompiledRule;

export function defineContentRule(
  label: string,
  compile: (...args: Parameters<Compile>) => Omit<CompiledRule, 'label'>,
): ContentRule {
  const labelled: Compile = (catalog, uid) => ({ ...compile(catalog, uid), label });
  return Object.defineProperty({ '~contentRule': labelled }, '~standard', {
    get() {
      throw new TypeError(
        'A content rule is no schema. List it beside them: addRules(uid, [schema, rule]).',
      );
    },
  });
}

export function compilerOf(rule: unknown): Compile | undefined {
  return (rule as Partial<ContentRule> | undefined)?.['~contentRule'] as Compile | undefined;
}
