import type { Values } from './entry';
import type { Sql } from './sql';
import type { Tables } from './tables';

// On PostgreSQL an update can return its row. A trigger may change the row after that, and a rule may
// refuse the clause, so the catalog is asked. That takes a while to plan, and an answer is kept.

const TRUSTED_MS = 1000;

const answers = new WeakMap<Tables, Map<string, { isPlain: boolean; until: number }>>();

/** To add to a read that comes before the update. None while the last answer is fresh. */
export function plainnessColumns(sql: Sql, uid: string): string[] {
  const until = answers.get(sql.tables)?.get(uid)?.until ?? 0;
  if (sql.dialect !== 'postgres' || performance.now() < until) return [];
  const table = sql.table(sql.tables.table(uid)).replaceAll("'", "''");
  return [
    `(select relkind = 'r' and not relhasrules and not relhassubclass and not exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal) from pg_class c where c.oid = '${table}'::regclass) as __plain`,
  ];
}

/** Whether an update returns the row as a later read would find it. `row` is of such a read. */
export function returnsFinalRow({ tables }: Sql, uid: string, row: Values): boolean {
  const known = answers.get(tables) ?? new Map<string, { isPlain: boolean; until: number }>();
  answers.set(tables, known);
  if ('__plain' in row)
    known.set(uid, { isPlain: row.__plain === true, until: performance.now() + TRUSTED_MS });
  return known.get(uid)?.isPlain ?? false;
}
