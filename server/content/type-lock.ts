import { createHash } from 'node:crypto';
import type { Sql } from './sql';

/** Makes the transactions that call this for one content type take turns, on every instance. */
export async function lockType(sql: Sql, uid: string): Promise<void> {
  if (sql.dialect === 'postgres') {
    const name = `ripple ${sql.table(sql.tables.table(uid))}`;
    const key = createHash('sha256').update(name).digest().readBigInt64BE();
    await sql.rows('select pg_advisory_xact_lock(?)', [key.toString()]);
  } else if (sql.dialect === 'mysql') {
    // Its named locks do not end with the transaction. This table always has its one row, and
    // Strapi writes it only at start-up.
    await sql.rows(`select id from ${sql.table('strapi_database_schema')}`, [], 'for update');
  }
}

/** Whether a row matches, among the latest commits and not only MySQL's snapshot. */
export async function existsNow(sql: Sql, uid: string, where: object): Promise<boolean> {
  const query = sql.tables.db.queryBuilder(uid).select('id').where(where).limit(1).getKnexQuery();
  if (sql.dialect === 'mysql') query.forShare();
  const { sql: text, bindings } = query.toSQL();
  return (await sql.rows(text, bindings as string[])).length > 0;
}
