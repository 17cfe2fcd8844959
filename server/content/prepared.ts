import { createHash } from 'node:crypto';
import type { Values } from './entry';
import type { Connection, Fragment } from './sql';

const unfit = new WeakSet<Connection>();

/**
 * Runs a query that PostgreSQL keeps planned, which halves the time of a short one with joins.
 * A pooler may hand it to a connection that has not prepared it, so the first error ends the attempts.
 *
 * @returns `undefined` if the caller must run it the usual way.
 */
export async function preparedRows(
  connection: Connection,
  { text, bindings }: Fragment,
): Promise<Values[] | undefined> {
  // In a transaction, that error would fail the write.
  if (connection.isTransaction || unfit.has(connection)) return undefined;
  const name = `ripple_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`;
  try {
    const query = connection.raw<{ rows: Values[] }>(text, bindings as string[]);
    return (await query.options({ name })).rows;
  } catch {
    unfit.add(connection);
    return undefined;
  }
}
