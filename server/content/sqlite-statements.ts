import type { Database as Sqlite, Statement } from 'better-sqlite3';
import type { Values } from './entry';
import type { Transaction } from './sql';

/** Of all texts that a handle keeps prepared. A statement's memory grows with its text. */
const CACHED_CHARACTERS = 200_000;

interface Cache {
  /** The last that was used comes last. */
  readonly statements: Map<string, Statement>;
  characters: number;
}

interface Client {
  readonly driverName: string;
  _query(handle: Sqlite, query: unknown): Promise<unknown>;
}

const caches = new WeakMap<Sqlite, Cache>();

/** Like the driver's `prepare`, and faster. The statement is shared, and only for `all` and `run`. */
export function statementOf(handle: Sqlite, text: string): Statement {
  const cache = caches.get(handle) ?? { statements: new Map<string, Statement>(), characters: 0 };
  caches.set(handle, cache);
  const { statements } = cache;
  const statement = statements.get(text) ?? throughArrays(handle.prepare(text));
  if (!statements.delete(text)) cache.characters += text.length;
  statements.set(text, statement);
  for (const oldest of statements.keys()) {
    if (cache.characters <= CACHED_CHARACTERS) break;
    statements.delete(oldest);
    cache.characters -= oldest.length;
  }
  return statement;
}

/** Has Knex use `statementOf` in this one transaction, if it is on SQLite. */
export function shareStatements(trx: Transaction): void {
  const client = trx.client as Client;
  if (client.driverName !== 'better-sqlite3') return;
  const run = client._query.bind(client);
  client._query = (handle, query) =>
    run({ prepare: (text: string) => statementOf(handle, text) } as Sqlite, query);
}

/** The driver makes arrays faster than objects, by more than JavaScript takes to convert them. */
function throughArrays(statement: Statement): Statement {
  if (!statement.reader) return statement;
  const arrays = statement.raw().all.bind(statement);
  statement.all = (...bindings) => {
    const rows = arrays(...bindings) as unknown[][];
    // Only now, since running it takes in a change of the schema.
    const names = statement.columns().map(({ name }) => name);
    return rows.map((values) => {
      const row: Values = {};
      for (let at = 0; at < names.length; at += 1) row[names[at] as string] = values[at];
      return row;
    });
  };
  return statement;
}
