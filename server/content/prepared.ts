import { createHash } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { Database as Sqlite } from 'better-sqlite3';
import type { Values } from './entry';
import type { Connection, Fragment, Transaction } from './sql';
import { statementOf } from './sqlite-statements';

// Knex compiles every statement anew and the database plans it anew, which for a short one takes as
// long as running it. Texts that recur come from the schema alone, so they are few.

interface Client extends EventEmitter {
  readonly driverName: string;
  acquireConnection(): Promise<unknown>;
  releaseConnection(handle: unknown): Promise<void>;
  positionBindings(text: string): string;
}

interface Postgres {
  query(query: Named & { values: readonly unknown[] }): Promise<{ rows: Values[] }>;
}

interface Named {
  readonly name: string;
  readonly text: string;
}

const unfit = new WeakSet<Connection>();
const named = new Map<string, Named>();

/** Whether statements can stay planned here. */
export function prepares(connection: Connection): boolean {
  const { driverName } = connection.client as Client;
  if (driverName === 'better-sqlite3') return true;
  // A pooler may refuse one, and in a transaction that would fail the write.
  return driverName === 'pg' && !connection.isTransaction && !unfit.has(connection);
}

/**
 * Runs a statement on the driver, with a connection from Knex, whose listeners still hear of it.
 *
 * @returns `undefined` if the caller must run it the usual way.
 */
export async function preparedRows(
  connection: Connection,
  statement: Fragment,
): Promise<Values[] | undefined> {
  const client = connection.client as Client;
  const handle = await client.acquireConnection();
  const query = { sql: statement.text, bindings: statement.bindings };
  try {
    // By now the handle may be serving another transaction.
    if (connection.isTransaction && (connection as Transaction).isCompleted()) return undefined;
    client.emit('query', query);
    if (client.driverName !== 'pg') return onSqlite(handle as Sqlite, statement);
    const { name, text } = nameOf(client, statement.text);
    return (await (handle as Postgres).query({ name, text, values: statement.bindings })).rows;
  } catch (error) {
    client.emit('query-error', error, query);
    if (client.driverName !== 'pg') throw error;
    // A pooler may hand it to a connection that has not prepared it, so the first error ends the attempts.
    unfit.add(connection);
    return undefined;
  } finally {
    void client.releaseConnection(handle);
  }
}

function nameOf(client: Client, text: string): Named {
  const known = named.get(text) ?? {
    name: `ripple_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`,
    text: client.positionBindings(text),
  };
  named.set(text, known);
  return known;
}

function onSqlite(handle: Sqlite, { text, bindings }: Fragment): Values[] {
  const statement = statementOf(handle, text);
  if (statement.reader) return statement.all(bindings) as Values[];
  statement.run(bindings);
  return [];
}
