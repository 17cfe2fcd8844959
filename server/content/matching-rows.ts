import { isPlainObject } from 'lodash';
import { toRowIds, type Values } from './entry';
import { idList, type Sql } from './sql';

export interface Match {
  readonly ids: number[];
  /** Parameters to write with, which cannot hit a row that has begun to match since. */
  readonly pinned: Values;
}

/** The rows that a Query Engine update or delete with this filter would hit. */
export async function findMatchingRows(
  sql: Sql,
  uid: string,
  filter: Values,
  all: boolean,
): Promise<Match> {
  const id = plainId(filter);
  if (id !== undefined) return { ids: [id], pinned: {} };
  const { db } = sql.tables;
  const query = db.queryBuilder(uid).init({ ...filter, select: ['id'] });
  if (!all) query.limit(1);
  // A bulk write on MySQL hits the latest rows, which only a locking read sees.
  if (all && sql.dialect === 'mysql') query.forUpdate();
  const ids = toRowIds((await query.execute<Values[]>({ mapResults: false })).map((row) => row.id));

  const found = { id: { $in: db.connection.raw(idList(ids)) } };
  // Beside a join, Strapi's `id` would be ambiguous. Otherwise the filter stays, for the database
  // to check again under its lock: apps use that to claim rows.
  if (query.state.joins.length > 0) return { ids, pinned: { where: found, filters: undefined } };
  return { ids, pinned: { where: filter.where ? { $and: [filter.where, found] } : found } };
}

export function plainId({ where, ...rest }: Values): number | undefined {
  if (!isPlainObject(where) || Object.keys(rest).length > 0) return undefined;
  const { id, ...others } = where as Values;
  return Object.keys(others).length === 0 ? toRowIds([id])[0] : undefined;
}

/**
 * MySQL reports only the first id of a bulk insert. Call this before one; the function it returns
 * then gives all ids.
 */
export async function trackBulkInsert(
  sql: Sql,
  uid: string,
  data: readonly Values[],
): Promise<(reported: readonly unknown[]) => Promise<number[]>> {
  if (sql.dialect !== 'mysql') return (reported) => Promise.resolve(toRowIds(reported));
  // Snapshot reads, so that other transactions' rows stay out of it.
  const query = () => sql.tables.db.queryBuilder(uid);
  const { max } = await query().max('id').first().execute<{ max: number | null }>();
  return async () => {
    const newer = query()
      .select('id')
      .where({ id: { $gt: max ?? 0 } });
    const rows = await newer.execute<Values[]>({ mapResults: false });
    return [...new Set(toRowIds([...rows, ...data].map((row) => row.id)))];
  };
}
