import { idList, type Sql } from './sql';
import type { Storage } from './tables';

// MySQL writes to the latest rows but reads from a snapshot, so a "before" could be older than what
// a write replaces. Locking every read would add deadlocks; these checks find out when it is needed,
// and take only locks that the write takes anyway.

/** Checks whether another transaction has updated these entries since the snapshot. */
export async function checkEntries(sql: Sql, uid: string, ids: readonly number[]): Promise<void> {
  const updatedAt = sql.tables.column(uid, 'updatedAt');
  if (updatedAt === undefined) return;
  const digest = `sum(crc32(concat_ws('|', id, ${sql.quote(updatedAt)})))`;
  await compare(sql, digest, sql.tables.table(uid), 'id', ids, sql.lockFor('update'));
}

/** Checks whether another transaction has changed who links to these rows since the snapshot. */
export async function checkLinksTo(
  sql: Sql,
  storage: Storage,
  ids: readonly number[],
): Promise<void> {
  if (storage.targetKey !== 'id') return;
  await compare(sql, 'sum(crc32(id))', storage.table, storage.to, ids, 'lock in share mode');
}

async function compare(
  sql: Sql,
  digest: string,
  table: string,
  column: string,
  ids: readonly number[],
  lock: string,
): Promise<void> {
  if (sql.dialect !== 'mysql' || sql.readsLatest || ids.length === 0) return;
  const rows = `from ${sql.table(table)} where ${sql.quote(column)} in (${idList(ids)})`;
  // A locking clause does not extend to a subquery, which therefore reads the snapshot.
  const text = `select (select ${digest} ${rows}) as seen, ${digest} as latest ${rows}`;
  const [row] = await sql.rows(text, [], lock);
  if (row?.seen !== row?.latest) sql.readsLatest = true;
}
