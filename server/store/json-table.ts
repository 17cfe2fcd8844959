import type { Readable } from 'node:stream';
import type { Database } from 'better-sqlite3';
import { castArray } from 'lodash';
import * as history from './history/versions';
import type { FieldVersion, Moment, PruneOptions, Version } from './history/versions';
import * as is from './input/expectations';
import type { JsonTableDb } from './json-table-db';
import { addIn, getIn, incrementIn, removeIn, setIn } from './json/edit';
import { project } from './json/projection';
import { aggregate, type Aggregate, type AggregateOptions } from './query/aggregate';
import { facets, type Facet, type FacetOptions } from './query/facets';
import { count, filterAll, find, findOne, getAll, getById, getByIds } from './query/find';
import { checkProjection, checkQuery, checkScan } from './query/options';
import { entriesOf } from './query/scan';
import { depopulate, populate } from './relations/populate';
import { reindex } from './schema/apply';
import { define } from './schema/definition';
import { planTable, showPlan } from './schema/plan';
import { metadataOf } from './schema/stats';
import { Table } from './table';
import { exportFile, exportStream } from './transfer/export';
import { importSources } from './transfer/import';
import type { ImportOptions, ImportReport, ImportSource } from './transfer/report';
import type * as E from './types/entries';
import type { JsonTableOptions, TableMetadata } from './types/options';
import type * as Q from './types/queries';
import type { TableEventName, TableListener } from './write/events';
import { checkId, entryList, idList, idOf } from './write/ids';
import {
  idByKey,
  listKeys,
  removeByKey,
  resolveId,
  upsert,
  withKey,
  type ListKeysOptions,
} from './write/keys';
import { create, createWithId, remove, update, type Preprocess } from './write/mutations';
import { deleteWhere, edit, modify, sweep } from './write/sweep';

/**
 * JSON documents in one SQLite table. Every write is a transaction, and all but import and export
 * is synchronous.
 *
 * @example
 * const films = JsonTable.createAndInit<Film>(db, 'films', { fieldIndexes: [{ field: 'year' }] });
 * films.create({ title: 'Alien', year: 1979 });
 * films.find({ filters: { year: { $lt: 1980 } }, sort: 'year:desc' }).results;
 */
export class JsonTable<T extends object = E.AnyEntry> {
  readonly #table: Table;

  constructor(
    db: Database,
    name: string,
    options?: JsonTableOptions<NoInfer<T>>,
    jsonTableDb?: JsonTableDb,
  );
  /** The table gets its database from `JsonTableDb.registerJsonTable`. */
  constructor(name: string, options?: JsonTableOptions<NoInfer<T>>);
  constructor(...args: unknown[]) {
    const hasDb = typeof args[0] !== 'string';
    const [name, options, jsonTableDb] = args.slice(hasDb ? 1 : 0) as [
      string,
      JsonTableOptions?,
      JsonTableDb?,
    ];
    this.#table = new Table(this as unknown as JsonTable, name, define(options));
    if (hasDb) this.#table.attach(args[0] as Database);
    jsonTableDb?.registerJsonTable(this);
  }

  static createAndInit<T extends object = E.AnyEntry>(
    db: Database,
    name: string,
    options?: JsonTableOptions<NoInfer<T>>,
    jsonTableDb?: JsonTableDb,
  ): JsonTable<T> {
    const table = new JsonTable<T>(db, name, options, jsonTableDb);
    try {
      table.init();
    } catch (error) {
      jsonTableDb?.unregisterJsonTable(table);
      throw error;
    }
    return table;
  }

  get name(): string {
    return this.#table.name;
  }

  /** Creates the table, or brings its indexes in line with the options. First use does so too. */
  init(createTableIfNotExists = true): void {
    this.#table.init(createTableIfNotExists);
  }

  /** The SQL that `init` would run now. It changes nothing. */
  planInit(): string[] {
    const { connection, name, definition } = this.#table;
    return showPlan(planTable(connection, name, definition));
  }

  getMetadata(): TableMetadata {
    return metadataOf(this.#table.record);
  }

  /** Gives each entry an `id`, before `preprocess` sees it. */
  create(
    entries: readonly E.NewEntry<T>[],
    preprocess?: (entry: E.Entry<T>, id: number) => unknown,
  ): E.Entry<T>[];
  create(entry: E.NewEntry<T>, preprocess?: (entry: E.Entry<T>, id: number) => unknown): E.Entry<T>;
  create(entries: unknown, preprocess?: unknown): unknown {
    create(this.#table, entryList(entries), { preprocess: preprocess as Preprocess });
    return entries;
  }

  createWithId<Given extends E.OneOrMore<E.Entry<T>>>(entries: Given): Given {
    createWithId(this.#table, entryList(entries));
    return entries;
  }

  /** Replaces whole entries. */
  update<Given extends E.OneOrMore<E.Entry<T>>>(entries: Given): Given {
    update(this.#table, entryList(entries));
    return entries;
  }

  /** Replaces the entry that has the same key, unique field `by`, or id; or else creates one. */
  upsert(
    entries: readonly (E.NewEntry<T> & { id?: number })[],
    options?: { by?: E.FieldPath<T> },
  ): E.Entry<T>[];
  upsert(entry: E.NewEntry<T> & { id?: number }, options?: { by?: E.FieldPath<T> }): E.Entry<T>;
  upsert(entries: unknown, options?: { by?: string }): unknown {
    upsert(this.#table, entryList(entries), options);
    return entries;
  }

  /** Fires no update events. */
  updateAll(updater: E.Updater<T>): E.UpdateReport {
    return sweep(this.#table, {}, updater as E.Updater, true);
  }

  updateWhere(matcher: Q.Matcher<T>, updater: E.Updater<T>): E.UpdateReport {
    return sweep(this.#table, matcher as Q.Matcher, updater as E.Updater, false);
  }

  /** Reads, changes and writes one entry atomically, also between processes. */
  modify(idOrKey: E.IdOrKey, updater: E.Updater<T>): E.Entry<T> | null {
    return modify(this.#table, idOrKey, updater as E.Updater) as E.Entry<T> | null;
  }

  /** @returns How many of them there were. */
  delete(entries: E.OneOrMore<{ id: number }>): number {
    return remove(this.#table, entryList(entries).map(idOf));
  }

  deleteById(ids: number | Iterable<number>): number {
    return remove(this.#table, idList(ids));
  }

  deleteWhere(matcher: Q.Matcher<T>): number {
    return deleteWhere(this.#table, matcher as Q.Matcher);
  }

  getById(id: number, projection?: Q.Projection): E.Entry<T> | null {
    checkId(id);
    return getById(this.#table, id, projection) as E.Entry<T> | null;
  }

  /** In the order of `ids`, with `null` for each that is missing. */
  getByIds(ids: Iterable<number>, projection?: Q.Projection): (E.Entry<T> | null)[] {
    return getByIds(this.#table, idList(ids), projection) as (E.Entry<T> | null)[];
  }

  getAll(query: Q.EntryQuery<T> | Q.Sorting<T> = {}): E.Entry<T>[] {
    return getAll(this.#table, query as Q.QueryOptions) as E.Entry<T>[];
  }

  find(query?: Q.EntryQuery<T>): Q.FindResult<E.Entry<T>, T>;
  find(query: Q.IdQuery<T>): Q.FindResult<number, T>;
  find(query: Q.QueryOptions<T>): Q.FindResult<E.Entry<T> | number, T>;
  find(query: object = {}): unknown {
    checkQuery(query);
    return find(this.#table, query);
  }

  findOne(query?: Q.EntryQuery<T>): E.Entry<T> | null;
  findOne(query: Q.IdQuery<T>): number | null;
  findOne(query: object = {}): unknown {
    checkQuery(query);
    return findOne(this.#table, query);
  }

  /** Reads every entry, so it needs no index. */
  filterAll(predicate: (entry: E.Entry<T>) => unknown): E.Entry<T>[];
  filterAll<R>(predicate: (entry: E.Entry<T>) => unknown, map: (entry: E.Entry<T>) => R): R[];
  filterAll(predicate: unknown, map?: unknown): unknown[] {
    return filterAll(this.#table, predicate as () => unknown, map as () => unknown);
  }

  countAll(): number {
    return count(this.#table, {});
  }

  count(query: Q.QueryOptions<T> = {}): number {
    checkQuery(query);
    return count(this.#table, query);
  }

  /** In the order of ids. The table may be written to meanwhile. */
  iteratorAll(options: Q.ScanOptions<T> = {}): Generator<E.Entry<T>, void> {
    checkScan(options);
    return entriesOf(this.#table, options) as Generator<E.Entry<T>, void>;
  }

  /** Counts and statistics per group, in the order of the groups' values. */
  aggregate(options: AggregateOptions<T> = {}): Aggregate[] {
    return aggregate(this.#table, options as AggregateOptions);
  }

  /** How many entries have each value of an indexed field, most frequent first. */
  countBy(field: E.FieldPath<T>, options: FacetOptions<T> = {}): Facet[] {
    return facets(this.#table, field, options);
  }

  getByKey(key: E.Key, projection?: Q.Projection): E.Entry<T> | null {
    const table = this.#table;
    return table.read(() => getById(table, idByKey(table, key), projection)) as E.Entry<T> | null;
  }

  /** Stores a copy of `content` that has the key's fields, in place of any entry with that key. */
  putByKey(key: E.Key, content: Partial<E.NewEntry<T>>): E.Entry<T> {
    const entry = withKey(this.#table, key, content);
    upsert(this.#table, [entry]);
    return entry as E.Entry<T>;
  }

  deleteByKey(key: E.Key): boolean {
    return removeByKey(this.#table, key);
  }

  /** The keys that start with these parts, in order. */
  listKeys(prefix: E.Key = [], options?: ListKeysOptions): E.KeyPart[][] {
    return listKeys(this.#table, prefix, options);
  }

  /** `undefined` if there is no such entry, or nothing at the path. */
  getAt(idOrKey: E.IdOrKey, path: E.ValuePath): unknown {
    const table = this.#table;
    return getIn(table.read(() => getById(table, resolveId(table, idOrKey))) ?? {}, path);
  }

  setAt(idOrKey: E.IdOrKey, path: E.ValuePath, value: unknown): void {
    edit(this.#table, idOrKey, (entry) => setIn(entry, path, value));
  }

  /** Appends to an array, inserts at a position in one, or adds a field that is not there yet. */
  addAt(idOrKey: E.IdOrKey, path: E.ValuePath, value: unknown): void {
    edit(this.#table, idOrKey, (entry) => addIn(entry, path, value, this.#table.definition.arrays));
  }

  /** @returns Whether anything was there. */
  removeAt(idOrKey: E.IdOrKey, path: E.ValuePath): boolean {
    return edit(this.#table, idOrKey, (entry) => removeIn(entry, path));
  }

  /** @returns The new value. */
  incrementAt(idOrKey: E.IdOrKey, path: E.ValuePath, by = 1): number {
    return edit(this.#table, idOrKey, (entry) => incrementIn(entry, path, by));
  }

  /** Replaces ids with entries, in place. A path may follow several relations. */
  populate<Given extends E.OneOrMore<E.Entry<T> | null>>(
    entries: Given,
    fields: E.OneOrMore<string>,
  ): Given {
    is.checkArgument('The fields', is.oneOrMore(is.text), fields);
    this.#table.read(() => populate(this.#table, present(entries), castArray(fields)));
    return entries;
  }

  /** Replaces related entries with their ids, in place. */
  depopulate<Given extends E.OneOrMore<E.Entry<T> | null>>(entries: Given): Given {
    depopulate(this.#table, present(entries));
    return entries;
  }

  /** Removes fields, in place. */
  project<Given extends E.OneOrMore<E.Entry<T> | null>>(
    entries: Given,
    projection: Q.Projection,
  ): Given {
    checkProjection(projection);
    project(this.#table, present(entries), projection ?? {});
    return entries;
  }

  /** `before*` listeners run inside the write, and `after*` listeners after the outermost commit. */
  on<Name extends TableEventName>(eventName: Name, listener: TableListener<T, Name>): void {
    this.#table.listeners.add(eventName, listener as unknown as TableListener);
  }

  off<Name extends TableEventName>(eventName: Name, listener: TableListener<T, Name>): void {
    this.#table.listeners.remove(eventName, listener as unknown as TableListener);
  }

  /** Every version of an entry, oldest first. */
  getHistory(id: number): Version<T>[] {
    return history.versionsOf(this.#table, id) as Version<T>[];
  }

  /** Every value that one field of an entry has had, or that any has, oldest first. */
  getFieldHistory(id: number, field?: E.FieldPath<T>): FieldVersion[] {
    return history.fieldVersionsOf(this.#table, id, field);
  }

  getAsOf(id: number, time: Moment): E.Entry<T> | null {
    return history.entryAsOf(this.#table, id, time) as E.Entry<T> | null;
  }

  /** @returns How many versions were dropped. */
  pruneHistory(options: PruneOptions): number {
    return history.prune(this.#table, options);
  }

  /** NDJSON, in the order of ids. */
  createExportReadableStream(options: Q.ScanOptions<T> = {}): Readable {
    return exportStream(this.#table, options);
  }

  exportToJsonFile(destFilePath: string, options: Q.ScanOptions<T> = {}): Promise<void> {
    return exportFile(this.#table, destFilePath, options);
  }

  /** Reads NDJSON or a JSON array from a file or a stream. Entries keep the ids that they have. */
  async importFromJsonFile(source: ImportSource, options?: ImportOptions): Promise<ImportReport> {
    const [report] = await importSources([[this.#table, source]], options);
    return report as ImportReport;
  }

  /** For when a transform gives other results though its own code is the same. */
  reindex(fields: E.OneOrMore<E.FieldPath<T>>): void {
    reindex(this.#table, castArray<string>(fields));
  }

  reindexAll(): void {
    reindex(this.#table);
  }
}

/** `getById` and `getByIds` give `null` for what is missing, and their results can be passed on. */
function present(entries: unknown): is.Fields[] {
  return entryList(castArray(entries).filter((entry) => entry !== null));
}
