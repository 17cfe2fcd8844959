import type { Database } from 'better-sqlite3';
import { JsonTableError, ValidationError } from './error';
import { describe, named } from './input/describe';
import { checkArgument } from './input/expectations';
import { didYouMean } from './input/suggest';
import type { JsonTable } from './json-table';
import { applyDefinition } from './schema/apply';
import { recordOf } from './schema/catalog';
import { ID_INDEX, layoutOf, TABLE_NAME, type Definition, type Index } from './schema/definition';
import { signatureOf, type TableRecord } from './schema/layout';
import type { Fill } from './schema/plan';
import { Connection } from './sql/connection';
import { quote } from './sql/names';
import { Texts } from './sql/texts';
import { Listeners, type Observer } from './write/events';
import { Rows } from './write/rows';

/** Tables that can be related to each other, by name. */
export type Group = ReadonlyMap<string, Table>;

interface Storage {
  readonly record: TableRecord;
  readonly signature: string;
  readonly rows: Rows;
}

const tables = new WeakMap<object, Table>();

export function tableOf(face: unknown): Table {
  const table = tables.get(face as object);
  if (!table) throw new ValidationError(`Expected a JsonTable, not ${describe(face)}.`);
  return table;
}

/** The state behind a `JsonTable`, which the modules of the store work on. */
export class Table {
  readonly sqlName: string;
  readonly selectById: string;
  readonly fromWhere: string;
  readonly texts = new Texts();
  readonly listeners = new Listeners();
  readonly observers = new Set<Observer>();
  group: Group | undefined;
  private attached: Connection | undefined;
  private storage: Storage | undefined;
  private isDeleted = false;

  constructor(
    readonly face: JsonTable,
    readonly name: string,
    readonly definition: Definition,
  ) {
    checkArgument('The name of a table', TABLE_NAME, name);
    this.sqlName = quote(name);
    this.fromWhere = `FROM ${this.sqlName} WHERE `;
    this.selectById = `SELECT json ${this.fromWhere}id = ?`;
    tables.set(face, this);
  }

  get connection(): Connection {
    if (this.attached) return this.attached;
    throw new JsonTableError(`The table ${named(this.name)} has no database. Register it first.`);
  }

  get isInitialized(): boolean {
    return this.storage !== undefined;
  }

  /** Initializes the table on first use. */
  get record(): TableRecord {
    return this.ready().record;
  }

  attach(db: Database): void {
    if (this.attached && this.attached.db !== db) {
      throw new ValidationError(`The table ${named(this.name)} is in another database.`);
    }
    this.attached = Connection.of(db);
  }

  init(mayCreate: boolean, stale?: Fill): Storage {
    return this.adopt(applyDefinition(this, mayCreate, stale));
  }

  ensureReady(): void {
    this.ready();
  }

  /** Lets the queries in `work` see one state. */
  read<T>(work: () => T): T {
    this.readyWithTargets();
    return this.connection.transactions.read(work);
  }

  markDeleted(): void {
    this.setState(undefined, true);
  }

  /** Runs `work` in a transaction, once it is sure that its writes will fill every index. */
  write<T>(work: (rows: Rows) => T): T {
    this.readyWithTargets();
    return this.connection.transactions.write(() => work(this.currentStorage().rows));
  }

  /** @throws {ValidationError} If queries cannot use this field. */
  index(field: string): Index {
    const index = field === 'id' ? ID_INDEX : this.definition.indexes.get(field);
    if (index) return index;
    throw this.unknownField(field);
  }

  unknownField(field: string): ValidationError {
    const hint = didYouMean(field, ['id', ...this.definition.indexes.keys()]);
    return new ValidationError(
      `${named(this.name)} has no index on the field ${named(field)}.${hint}`,
      { code: 'unknown_field' },
    );
  }

  /** The table at the other end of a relation. */
  related({ field, target = '' }: Index): Table {
    const table = target === this.name ? this : this.group?.get(target);
    if (table) return table;
    throw new ValidationError(
      `The relation ${named(field)} leads to ${named(target)}, which is not registered in the same JsonTableDb as ${named(this.name)}.`,
      { code: 'relation' },
    );
  }

  outOfStep(cause?: unknown): JsonTableError {
    const exists = this.connection.tableNamed(this.name) !== undefined;
    return new JsonTableError(
      `The table ${named(this.name)} ${exists ? 'has other indexes in the database than in this JsonTable' : 'has been deleted or renamed'}. Use the same options everywhere, or call init() to apply these.`,
      { cause },
    );
  }

  notFound(idOrKey: unknown): ValidationError {
    const by = typeof idOrKey === 'number' ? 'id' : 'key';
    return new ValidationError(
      `The table ${named(this.name)} has no entry with the ${by} ${describe(idOrKey)}.`,
      { code: 'not_found' },
    );
  }

  debug(topic: 'schema' | 'query', sql: string, values: readonly unknown[] = []): void {
    const topics = this.definition.debug;
    if (topics.length > 0 && topics.includes(topic)) console.log('%s', sql, ...values);
  }

  private ready(): Storage {
    if (this.isDeleted) throw new JsonTableError(`The table ${named(this.name)} has been deleted.`);
    return this.storage ?? this.adoptAsItIs() ?? this.init(true);
  }

  /** Looking into a table without giving options must not cost it its indexes. */
  private adoptAsItIs(): Storage | undefined {
    const { indexes, search, history, metadata } = this.definition;
    const isBare = indexes.size + search.length === 0 && (history ?? metadata) === undefined;
    const record = isBare ? recordOf(this.connection, this.name) : undefined;
    if (!record || record.layout.indexes.length + record.layout.search.length === 0)
      return undefined;
    return this.adopt({ ...record, layout: layoutOf(this.definition, record.layout) });
  }

  private readyWithTargets(): void {
    this.ready();
    for (const { target = '' } of this.definition.relations) this.group?.get(target)?.ready();
  }

  private currentStorage(): Storage {
    const storage = this.ready();
    const signature = this.connection
      .column<string>('SELECT signature FROM _ripple_tables WHERE name = ?')
      .get(this.name);
    if (signature === storage.signature) return storage;
    const record = recordOf(this.connection, this.name);
    const own = record && { ...record, layout: layoutOf(this.definition, record.layout) };
    if (own && signatureOf(own) === signature) return this.adopt(own);
    throw this.outOfStep();
  }

  private adopt(record: TableRecord): Storage {
    const storage = { record, signature: signatureOf(record), rows: new Rows(this, record) };
    this.setState(storage, false);
    return storage;
  }

  private setState(storage: Storage | undefined, isDeleted: boolean): void {
    const before = { storage: this.storage, isDeleted: this.isDeleted };
    this.connection.transactions.onRollback(() => Object.assign(this, before));
    this.storage = storage;
    this.isDeleted = isDeleted;
  }
}
