import type { Values } from './entry';
import { idList, type Sql } from './sql';
import type { Storage } from './tables';

// MySQL writes to the latest rows but reads from a snapshot, so a "before" could be older than what
// a write replaces. Locking every read would add deadlocks; these checks find out when it is needed,
// and take only locks that the write takes anyway. They rest on one fact: a locking clause does not
// extend to a subquery, which therefore reads the snapshot.

/**
 * For a locking read of rows as `t`: the column that `noteStaleRows` looks at. `updatedAt` alone
 * would not do: components have none, and `updateMany` leaves it as it is.
 */
export function stalenessColumns(sql: Sql, uid: string): string[] {
  if (sql.dialect !== 'mysql') return [];
  const { tables } = sql;
  const same = [...tables.catalog.model(uid).fields.values()].flatMap(({ name, kind }) => {
    const column = kind === 'scalar' ? tables.column(uid, name) : undefined;
    if (column === undefined) return [];
    // As bytes, since a collation takes "a" for "A".
    return ` and cast(s.${sql.quote(column)} as binary) <=> cast(t.${sql.quote(column)} as binary)`;
  });
  const seen = `select 1 from ${sql.table(tables.table(uid))} s where s.id = t.id${same.join('')}`;
  return [`if((${seen}) is null, 1, null) as __stale`];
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

/** With it, MariaDB fails a write to a row that has changed since the transaction's first read. */
export async function hasSnapshotIsolation(sql: Sql): Promise<boolean> {
  if (sql.dialect !== 'mysql') return false;
  const [row] = await sql.rows("show variables like 'innodb_snapshot_isolation'");
  return row?.Value === 'ON';
}
