import type { Values } from './entry';
import { idList, type Sql } from './sql';
import type { Storage } from './tables';

// MySQL writes to the latest rows but reads from a snapshot, so a "before" could be older than what
// a write replaces. Locking every read would add deadlocks; these checks find out when it is needed,
// and take only locks that the write takes anyway. They rest on one fact: a locking clause does not
// extend to a subquery, which therefore reads the snapshot.

/** For a locking read of entries as `t`: the column that `noteStaleRows` looks at. */
export function stalenessColumns(sql: Sql, uid: string): string[] {
  const column = sql.tables.column(uid, 'updatedAt');
  if (sql.dialect !== 'mysql' || column === undefined) return [];
  const [table, updatedAt] = [sql.table(sql.tables.table(uid)), sql.quote(column)];
  return [
    `if((select s.${updatedAt} from ${table} s where s.id = t.id) <=> t.${updatedAt}, null, 1) as __stale`,
  ];
}

export function noteStaleRows(sql: Sql, rows: readonly Values[]): void {
  if (rows.some((row) => row.__stale)) sql.readsLatest = true;
}

/** Checks whether another transaction has changed who links to these rows since the snapshot. */
export async function checkLinksTo(
  sql: Sql,
  storage: Storage,
  ids: readonly number[],
): Promise<void> {
  if (sql.dialect !== 'mysql' || sql.readsLatest || storage.targetKey !== 'id') return;
  const links = `from ${sql.table(storage.table)} where ${sql.quote(storage.to)} in (${idList(ids)})`;
  const text = `select (select sum(crc32(id)) ${links}) as seen, sum(crc32(id)) as latest ${links}`;
  const [row] = await sql.rows(text, [], 'lock in share mode');
  if (row?.seen !== row?.latest) sql.readsLatest = true;
}
