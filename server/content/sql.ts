import { IDENTITY_ATTRIBUTES, toEntry, type Entry, type Values } from './entry';
import { preparedRows, prepares } from './prepared';
import type { Database, Storage, Tables } from './tables';

export type Connection = Database['connection'];
export type Transaction = Awaited<ReturnType<ReturnType<Connection['transactionProvider']>>>;

type Binding = string | number | readonly string[];

/** A piece of SQL with the values for its placeholders. */
export interface Fragment {
  readonly text: string;
  readonly bindings: readonly Binding[];
  /** Whether the text is the same whatever the values. */
  readonly recurs?: boolean;
}

type IdentityNames = Readonly<Record<(typeof IDENTITY_ATTRIBUTES)[number], string>>;

/** What a query calls the columns that identify an entry. */
export function identityNames(prefix: string): IdentityNames {
  const names = IDENTITY_ATTRIBUTES.map((name, index) => [name, `__${prefix}_${index}`]);
  return Object.fromEntries(names) as IdentityNames;
}

const IDENTITY = identityNames('t');

/** Runs Ripple's own statements, and holds all that differs between the databases. */
export class Sql {
  readonly dialect: string;
  /**
   * MySQL answers plain reads from the transaction's first snapshot. Once that is known to be
   * behind, reads take shared locks, which makes them see the latest commits.
   */
  readsLatest = false;

  constructor(
    readonly tables: Tables,
    private readonly connection: Connection,
  ) {
    this.dialect = tables.db.dialect.client;
  }

  async rows(text: string, bindings: readonly Binding[] = [], lock = ''): Promise<Values[]> {
    const clause = lock || (this.readsLatest ? 'lock in share mode' : '');
    const result: unknown = await this.connection.raw(`${text} ${clause}`, bindings as string[]);
    if (this.dialect === 'postgres') return (result as { rows: Values[] }).rows;
    return this.dialect === 'mysql' ? (result as [Values[]])[0] : (result as Values[]);
  }

  /** Like `rows`, and keeps a statement that recurs planned where that is possible. */
  async query(statement: Fragment, lock = ''): Promise<Values[]> {
    const rows =
      this.mayPrepare(statement) && !lock && (await preparedRows(this.connection, statement));
    return rows || (await this.rows(statement.text, statement.bindings, lock));
  }

  /** For a statement that writes. */
  async run(statement: Fragment): Promise<void> {
    // Not on PostgreSQL, where any error is followed by a second attempt.
    const isPrepared = this.dialect === 'sqlite' && this.mayPrepare(statement);
    if (isPrepared && (await preparedRows(this.connection, statement))) return;
    await this.connection.raw(statement.text, statement.bindings as string[]);
  }

  quote(identifier: string): string {
    const mark = this.dialect === 'postgres' ? '"' : '`';
    return mark + identifier.replaceAll(mark, mark + mark) + mark;
  }

  table(name: string): string {
    const schema = this.tables.db.getSchemaName();
    return schema ? `${this.quote(schema)}.${this.quote(name)}` : this.quote(name);
  }

  /** Joins in the written order: SQLite's planner would start from the wrong, large end. */
  get join(): string {
    if (this.dialect === 'postgres') return 'join';
    return this.dialect === 'mysql' ? 'straight_join' : 'cross join';
  }

  /** The lock that the coming update or delete takes anyway. SQLite has one writer at a time. */
  lockFor(intent: 'update' | 'delete'): string {
    if (this.dialect === 'sqlite') return '';
    return this.dialect === 'postgres' && intent === 'update' ? 'for no key update' : 'for update';
  }

  inIds(column: string, ids: readonly number[]): Fragment {
    const list = idList(ids);
    if (ids.length !== 1 || !prepares(this.connection))
      return { text: `${column} in (${list})`, bindings: [] };
    // PostgreSQL would take the column's type, and refuse an id past its range.
    const placeholder = this.dialect === 'postgres' ? '?::bigint' : '?';
    return { text: `${column} = ${placeholder}`, bindings: ids, recurs: true };
  }

  /** One placeholder, however long the list: drivers limit their number. */
  inStrings(column: string, values: readonly string[]): Fragment {
    if (values.length === 1) return { text: `${column} = ?`, bindings: values, recurs: true };
    if (this.dialect === 'postgres') return { text: `${column} = any(?)`, bindings: [values] };
    if (this.dialect === 'mysql') return { text: `${column} in (?)`, bindings: [values] };
    const text = `${column} in (select value from json_each(?))`;
    return { text, bindings: [JSON.stringify(values)] };
  }

  /** The conditions that pick one attribute's rows out of a shared link table. */
  linkFilter(alias: string, storage: Storage, target?: string): Fragment {
    const { where, typeColumn } = storage;
    const tests = Object.entries({
      ...where,
      ...(typeColumn && target && { [typeColumn]: target }),
    });
    // `coalesce` keeps planners off the indexes of these columns, which match most of the table.
    const texts = tests.map(([column]) => ` and coalesce(${alias}.${this.quote(column)}, '') = ?`);
    return { text: texts.join(''), bindings: tests.map(([, value]) => value) };
  }

  /** The select list that `entryOf` reads, for one table of a query. */
  identityColumns(uid: string, alias: string, names = IDENTITY): string[] {
    return IDENTITY_ATTRIBUTES.flatMap((name) => {
      const column = this.tables.column(uid, name);
      if (column === undefined) return [];
      const source = `${alias}.${this.quote(column)}`;
      // Only whether it is null counts, and parsing a date for each of many rows is slow.
      const value = name === 'publishedAt' ? `case when ${source} is not null then 1 end` : source;
      return `${value} as ${names[name]}`;
    });
  }

  entryOf(uid: string, row: Values, names = IDENTITY): Entry {
    return toEntry(this.tables.catalog.model(uid), {
      id: row[names.id],
      documentId: row[names.documentId],
      locale: row[names.locale],
      publishedAt: row[names.publishedAt],
    });
  }

  private mayPrepare({ recurs = false }: Fragment): boolean {
    return recurs && prepares(this.connection);
  }
}

/** Row ids as SQL text. Being checked integers they need no placeholders, whose number is limited. */
export function idList(ids: readonly number[]): string {
  const invalid = ids.find((id) => !Number.isSafeInteger(id));
  if (invalid !== undefined) throw new Error(`${invalid} is not a row id.`);
  return ids.length > 0 ? ids.join(',') : 'null';
}
