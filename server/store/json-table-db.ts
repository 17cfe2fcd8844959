import type { Database } from 'better-sqlite3';
import { castArray } from 'lodash';
import { declare, planDeclaration, type Declaration } from './declaration';
import { JsonTableError } from './error';
import * as is from './input/expectations';
import { checkSynchronous, settledResult } from './input/synchronous';
import { createDocument, type DocumentOptions, type JsonDocument } from './json-document';
import { JsonTable } from './json-table';
import type { JsonView } from './json-view';
import { Registry } from './registry';
import { registerSync, unregisterSync, type RelationSyncConfig } from './relations/sync';
import * as watch from './relations/watch';
import type { RelationChangeListener, RelationChangeOptions } from './relations/watch';
import { copyEntries, dropTable, renameTable, truncateTable } from './schema/alter';
import { allRecords, hasCatalog } from './schema/catalog';
import { openFile, type OpenOptions } from './schema/file';
import { compact, metadataOf, statsOf, type StoreStats } from './schema/stats';
import { Connection } from './sql/connection';
import { tableOf } from './table';
import { importSources } from './transfer/import';
import type { ImportOptions, ImportReport, ImportSource } from './transfer/report';
import type { AnyEntry, OneOrMore } from './types/entries';
import type { JsonTableOptions, TableMetadata } from './types/options';

/**
 * The tables of one database, and what spans them: relations, transactions, views.
 *
 * @example
 * const store = JsonTableDb.open('data/films.db');
 * const people = store.createAndInitJsonTable('people', { key: 'slug' });
 */
export class JsonTableDb {
  readonly #connection: Connection;
  readonly #registry: Registry;

  /** @throws {JsonTableError} If the file has a newer format. It is left untouched. */
  constructor(db: Database) {
    this.#connection = Connection.of(db);
    this.#registry = new Registry(this.#connection);
    hasCatalog(db);
  }

  /** Opens or creates a file in WAL mode, with its folder. `':memory:'` has no file. */
  static open(file: string, options?: OpenOptions): JsonTableDb {
    return new JsonTableDb(openFile(file, options));
  }

  /** The `better-sqlite3` handle. */
  get db(): Database {
    return this.#connection.db;
  }

  createJsonTable<T extends object = AnyEntry>(
    name: string,
    options?: JsonTableOptions<NoInfer<T>>,
  ): JsonTable<T> {
    return new JsonTable<T>(this.db, name, options, this);
  }

  createAndInitJsonTable<T extends object = AnyEntry>(
    name: string,
    options?: JsonTableOptions<NoInfer<T>>,
    createTableIfNotExists = true,
  ): JsonTable<T> {
    const table = new JsonTable<T>(this.db, name, options);
    this.#registry.addInitialized(tableOf(table), createTableIfNotExists);
    return table;
  }

  initJsonTable<T extends object>(jsonTable: JsonTable<T>, createTableIfNotExists = true): void {
    this.#registry.addInitialized(tableOf(jsonTable), createTableIfNotExists);
  }

  /** All or none. */
  initAllJsonTables(createTableIfNotExists = true): void {
    this.#registry.initAll(createTableIfNotExists);
  }

  /** Registers and initializes tables and views that are given as data. All or none. */
  define(declaration: Declaration): void {
    declare(this.#registry, declaration);
  }

  /** The SQL that `define` would run, or without an argument `initAllJsonTables`. */
  planInit(declaration?: Declaration): string[] {
    return planDeclaration(this.#registry, declaration);
  }

  registerJsonTable<T extends object>(jsonTable: JsonTable<T>): void {
    this.#registry.add(tableOf(jsonTable));
  }

  /** Also ends the relation syncs, relation listeners and views that use it. */
  unregisterJsonTable<T extends object>(jsonTable: JsonTable<T>): boolean {
    return this.#registry.remove(tableOf(jsonTable));
  }

  getJsonTable<T extends object = AnyEntry>(jsonTableName: string): JsonTable<T> | undefined {
    return this.#registry.tables.get(jsonTableName)?.face as JsonTable<T> | undefined;
  }

  getAllJsonTables(): JsonTable[] {
    return [...this.#registry.tables.values()].map(({ face }) => face);
  }

  hasJsonTable(jsonTableName: string): boolean {
    return this.#registry.tables.has(jsonTableName);
  }

  getView<T extends object = AnyEntry>(name: string): JsonView<T> | undefined {
    return this.#registry.views.get(name)?.view as JsonView<T> | undefined;
  }

  /** A single object with defaults, such as settings. */
  document<T extends object>(
    name: string,
    defaults: T,
    options?: DocumentOptions,
  ): JsonDocument<T> {
    return createDocument(this.#connection, name, defaults, options) as unknown as JsonDocument<T>;
  }

  /** Keeps two fields that point at each other in step. The order of the two does not matter. */
  registerBidirectionalRelationSync(config: RelationSyncConfig): void {
    registerSync(config, (name) => this.#registry.named(name));
  }

  /** Another name for `registerBidirectionalRelationSync`. */
  registerBidirectionalSync(config: RelationSyncConfig): void {
    this.registerBidirectionalRelationSync(config);
  }

  /** Either end names the pair. */
  unregisterBidirectionalRelationSync(jsonTableName: string, field: string): boolean {
    is.checkArgument('The field', is.text, field);
    return unregisterSync(this.#registry.named(jsonTableName), field);
  }

  /** Tells which entries a write affects through these relation paths. `""` is the table itself. */
  onRelationChange(
    jsonTableName: string,
    fields: OneOrMore<string>,
    listener: RelationChangeListener,
    options?: RelationChangeOptions,
  ): void {
    watch.watchRelations(this.#registry.named(jsonTableName), castArray(fields), listener, options);
  }

  offRelationChange(
    jsonTableName: string,
    fields: OneOrMore<string>,
    listener: RelationChangeListener,
  ): void {
    watch.unwatchRelations(this.#registry.named(jsonTableName), castArray(fields), listener);
  }

  /** Fires no events. */
  truncateJsonTable<T extends object>(jsonTable: JsonTable<T> | string, resetId = false): void {
    this.truncateTable(this.#registry.nameOf(jsonTable), resetId);
  }

  truncateTable(tableName: string, resetId = false): void {
    truncateTable(this.#connection, this.#registry.nameOf(tableName), resetId);
  }

  /** Call it before any table is registered: their options have the old name in them. */
  renameTable(currentTableName: string, newTableName: string): void {
    if (this.#registry.tables.size > 0) {
      throw new JsonTableError('A table can be renamed only while no JsonTable is registered.');
    }
    renameTable(this.#connection, currentTableName, newTableName);
  }

  /** Deletes its history too. */
  deleteJsonTable<T extends object>(jsonTable: JsonTable<T> | string): void {
    const name = this.#registry.nameOf(jsonTable);
    this.runInTransaction(() => {
      dropTable(this.#connection, name);
      const tables = [
        this.#registry.tables.get(name),
        typeof jsonTable === 'string' ? undefined : tableOf(jsonTable),
      ];
      for (const table of tables) if (table) this.#registry.discard(table);
    });
  }

  deleteTable(tableName: string): void {
    this.deleteJsonTable(tableName);
  }

  /** The destination must be empty. Entries keep their ids. Fires no events. */
  copyJsonTableTo<From extends object, To extends object>(
    srcJsonTable: JsonTable<From>,
    destJsonTable: JsonTable<To>,
    deleteSrcOnSuccess = false,
  ): void {
    this.#registry.nameOf(destJsonTable);
    this.runInTransaction(() => {
      copyEntries(tableOf(srcJsonTable), tableOf(destJsonTable));
      if (deleteSrcOnSuccess) this.deleteJsonTable(srcJsonTable);
    });
  }

  /** Imports several tables in one transaction, so that they may link to each other. */
  async importFromJsonFiles<Name extends string>(
    sources: Record<Name, ImportSource>,
    options?: ImportOptions,
  ): Promise<Record<Name, ImportReport>> {
    is.checkArgument('The sources', is.object, sources);
    const names = Object.keys(sources) as Name[];
    const pairs = names.map((name) => [this.#registry.named(name), sources[name]] as const);
    const reports = await importSources(pairs, options);
    return Object.fromEntries(names.map((name, at) => [name, reports[at]])) as Record<
      Name,
      ImportReport
    >;
  }

  /** Any SQL table, registered or not. */
  tableExists(tableName: string): boolean {
    is.checkArgument('The name of a table', is.anyText, tableName);
    return this.#connection.tableNamed(tableName) !== undefined;
  }

  /** Every JSON table in the database, registered or not. */
  listTables(): TableMetadata[] {
    return allRecords(this.#connection).map(metadataOf);
  }

  stats(): StoreStats {
    return statsOf(this.#connection);
  }

  /** Gives free space back to the file system. Other writers wait meanwhile. */
  compact(): { bytesBefore: number; bytesAfter: number } {
    return compact(this.#connection);
  }

  /** All or nothing. Inside another transaction, a failure undoes only this part. */
  runInTransaction<R>(func: () => R): R {
    checkSynchronous('The function', func);
    return this.#connection.transactions.write(() => settledResult('The function', func()));
  }

  close(): void {
    this.db.close();
  }
}
