import { uniqBy } from 'lodash';
import { toRef, type Values } from '../content/entry';
import { TIMESTAMPS, type Field } from '../content/model';
import { readEntries } from '../content/read';
import { wholeShape } from '../content/shape';
import type { Sql } from '../content/sql';
import { safeParseAsync, type Issue } from '../validate';
import { Run } from '../validate/core/run';
import { entryData } from './entry-data';
import type { RuleContext } from './rule';
import type { RuleSet } from './rule-book';

export interface Case extends Omit<RuleContext, 'entry'> {
  readonly sql: Sql;
  readonly sets: readonly RuleSet[];
  /** The `data` of the Document Service call. */
  readonly patch: Values;
}

export interface Verdict {
  readonly locale: string | null;
  readonly issues: Issue[];
}

const isShown = (field: Field): boolean => field.inView || TIMESTAMPS.includes(field.name);

/** Applies the rules to the row `id`, as the transaction has it now. */
export async function judge(
  { sql, sets, patch, uid, action, actor }: Case,
  id: number,
): Promise<Verdict> {
  const shape = wholeShape(sql.tables.catalog, uid, isShown);
  const [snapshot] = await readEntries(sql, uid, [id], shape);
  if (!snapshot) return { locale: null, issues: [] };
  const { entry } = snapshot;
  const applying = sets.filter(({ on }) => on === 'save' || entry.status === 'published');
  const schemas = applying.flatMap((set) => set.schemas.map((schema) => [set, schema] as const));
  const refusing = new Set<RuleSet>();

  const issues: Issue[] = [];
  if (schemas.length > 0) {
    const data = await entryData(sql, shape, snapshot);
    // What is stored of a password is its hash, which no rule can judge.
    const passwords = [...shape.values()]
      .filter(({ field }) => field.type === 'password')
      .map(({ field }) => field.name);
    const unseen = passwords.filter(
      (name) => data[name] !== null && typeof patch[name] !== 'string',
    );
    for (const name of passwords) if (typeof patch[name] === 'string') data[name] = patch[name];

    for (const [set, schema] of schemas) {
      const context: RuleContext = { uid, action, actor, entry: toRef(entry) };
      const result = await safeParseAsync(schema, data, { mode: 'stored', context });
      const found = (result.issues ?? []).filter(({ path }) => !unseen.includes(path[0] as string));
      if (found.length > 0) refusing.add(set);
      issues.push(...found);
    }
  }

  const run = new Run({}, false);
  for (const set of applying) {
    for (const rule of set.contentRules) {
      await rule.check(
        { ...snapshot, sql },
        (fault, value) => (refusing.add(set), run.fail(fault, value)),
      );
    }
  }
  for (const set of refusing) set.refusals += 1;
  return { locale: entry.locale, issues: uniqBy([...issues, ...run.issues()], issueKey) };
}

export function issueKey({ path, message }: Issue): string {
  return JSON.stringify([path, message]);
}
