import type { Database, Statement } from 'better-sqlite3';
import { JsonTableError } from '../error';
import { checkArgument } from '../input/expectations';
import { addFunctions } from './functions';
import { Transactions } from './transactions';

const CACHED_STATEMENTS = 500;
const DATABASE = {
  expected: 'a better-sqlite3 database',
  accepts: (db: unknown) => typeof (db as Database | null)?.prepare === 'function',
};

const connections = new WeakMap<Database, Connection>();

/** What all tables on one database handle share: its transaction and its prepared statements. */
export class Connection {
  readonly transactions: Transactions;
  private readonly rowStatements = new Map<string, Statement>();
  private readonly valueStatements = new Map<string, Statement>();

  static of(db: Database): Connection {
    checkArgument('The database', DATABASE, db);
    const connection = connections.get(db) ?? new Connection(db);
    connections.set(db, connection);
    return connection;
  }

  private constructor(readonly db: Database) {
    this.transactions = new Transactions(db, (sql) => this.statement(sql));
    addFunctions(db);
  }

  statement<Row = unknown>(sql: string): Statement<unknown[], Row> {
    const statement = this.rowStatements.get(sql) ?? this.prepare(this.rowStatements, sql);
    return statement as Statement<unknown[], Row>;
  }

  /** A statement that gives the first column of each row. */
  column<Value>(sql: string): Statement<unknown[], Value> {
    const statement =
      this.valueStatements.get(sql) ?? this.prepare(this.valueStatements, sql).pluck();
    return statement as Statement<unknown[], Value>;
  }

  /** The name of a table as the database spells it, if there is one. SQLite ignores case. */
  tableNamed(name: string): string | undefined {
    return this.column<string>(
      "SELECT name FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE",
    ).get(name);
  }

  get enforcesForeignKeys(): boolean {
    return Number(this.db.pragma('foreign_keys', { simple: true })) === 1;
  }

  private prepare(cache: Map<string, Statement>, sql: string): Statement {
    if (!this.db.open) throw new JsonTableError('The database is closed.');
    const statement = this.db.prepare(sql).safeIntegers(false);
    if (cache.size >= CACHED_STATEMENTS) cache.delete(cache.keys().next().value as string);
    cache.set(sql, statement);
    return statement;
  }
}
