import type { Readable } from 'node:stream';
import type { Modules, UID } from '@strapi/strapi';
import type { Status } from '../content/entry';
import type { Aggregate, AggregateOptions } from '../store/query/aggregate';
import type { Facet } from '../store/query/facets';
import type { AnyEntry, FieldPath, OneOrMore } from '../store/types/entries';
import type { FieldIndex, SearchField } from '../store/types/options';
import type { Filters, Sort } from '../store/types/queries';

export interface RecordKey {
  documentId: string;
  /** `null` for a type that is not localized. */
  locale: string | null;
}

/** What `map` returned, with the entry's key. */
export type IndexRecord<R = AnyEntry> = Omit<R, keyof RecordKey> & RecordKey;

/** Gets an index's changes, durably and on one instance at a time. It may get one twice. */
export interface Sink<R = AnyEntry> {
  upsert(records: IndexRecord<R>[]): unknown;
  /** Also for entries that it has never been sent. */
  remove(keys: RecordKey[]): unknown;
}

type Params<Source extends UID.ContentType> = Modules.Documents.ServiceParams<Source>['findMany'];

export type SourceFields<Source extends UID.ContentType> = Params<Source>['fields'];
export type SourcePopulate<Source extends UID.ContentType> = Params<Source>['populate'];

/** What `map` gets. */
export type SourceEntry<Source extends UID.ContentType, Fields, Populate> = {
  fields: Mutable<Fields>;
  populate: Mutable<Populate>;
} extends infer Given extends Modules.Documents.Params.Pick<Source, 'fields' | 'populate'>
  ? Modules.Documents.Result<Source, Given>
  : Modules.Documents.Result<Source>;

type Mutable<T> = T extends object ? { -readonly [K in keyof T]: Mutable<T[K]> } : T;

export interface IndexDefinition<
  Source extends UID.ContentType = UID.ContentType,
  Fields = SourceFields<Source>,
  Populate = SourcePopulate<Source>,
  R extends object = AnyEntry,
> {
  source: Source;
  /** @default 'published' */
  status?: Status;
  /** What is read, and therefore watched, in Strapi's syntax. */
  fields?: Fields;
  populate?: Populate;
  /** Which entries to index, in Strapi's syntax. Default: all. */
  filters?: Params<Source>['filters'];
  /** Must depend on its argument only. `null` leaves the entry out. Default: the entry as it is. */
  map?: (entry: SourceEntry<Source, Fields, Populate>) => R | null | Promise<R | null>;
  /** Change it when `map` gives other results though its own code is the same. */
  version?: string | number;
  /** The fields of a record that queries can filter and sort by. */
  fieldIndexes?: OneOrMore<Pick<FieldIndex<NoInfer<R>>, 'field' | 'array' | 'transform'>>;
  search?: OneOrMore<SearchField<NoInfer<R>>>;
  /** Serve it at `/api/ripple/indexes/<name>`, to roles and tokens that are given access. */
  rest?: boolean | { maxPageSize?: number };
  sink?: Sink<NoInfer<R>>;
}

export interface IndexSelection<R = AnyEntry> {
  /** Strapi's syntax, on `documentId` and the `fieldIndexes`. */
  filters?: Filters<IndexRecord<R>>;
  search?: string;
  /** `'*'` for all. Default: Strapi's default locale. */
  locale?: OneOrMore<string>;
}

export interface IndexQuery<R = AnyEntry> extends IndexSelection<R> {
  sort?: Sort;
  /** `page` and `pageSize`, or `start` and `limit`. Default: the first 25. */
  pagination?: {
    page?: number;
    pageSize?: number;
    start?: number;
    limit?: number;
    withCount?: boolean;
  };
  /** Dotted paths to keep of each record, besides its key. */
  fields?: OneOrMore<string>;
}

export interface IndexPage<R = AnyEntry> {
  results: IndexRecord<R>[];
  /** `start` and `limit` if the query had those. No totals if `withCount` is `false`. */
  pagination: {
    page?: number;
    pageSize?: number;
    pageCount?: number;
    start?: number;
    limit?: number;
    total?: number;
  };
}

export interface Drift {
  /** Entries that should have a record, and have none. */
  missing: RecordKey[];
  /** Records that differ from what their entry gives now. */
  stale: RecordKey[];
  /** Records that should not be there. */
  orphaned: RecordKey[];
}

export interface Progress {
  done: number;
  total: number;
}

export interface JobOptions {
  /** Aborting it cancels the job, whose promise then rejects. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface FailedEntry extends RecordKey {
  error: string;
}

/** Of this instance's copy. */
export interface IndexStatus {
  name: string;
  source: string;
  /** Whether it answers queries. */
  ready: boolean;
  /** Whether it answers from a copy that a rebuild has yet to replace. */
  outdated: boolean;
  records: number;
  failed: number;
  bytes: number;
  /** Rows of the journal that it has not applied. */
  lag: number;
  /** Of the running rebuild. */
  progress: Progress | null;
  builtAt: Date | null;
  verifiedAt: Date | null;
  /** Why its last refresh or rebuild failed, until one succeeds. */
  error: string | null;
}

/** Queries read the side store only. Until the first build has ended, they reject with `IndexNotReadyError`. */
export interface Index<R = AnyEntry> {
  readonly name: string;
  get(documentId: string, options?: { locale?: string | null }): Promise<IndexRecord<R> | null>;
  find(query?: IndexQuery<R>): Promise<IndexPage<R>>;
  count(query?: IndexSelection<R>): Promise<number>;
  /** For each indexed field, how many of the matching records have each value; most frequent first. */
  facets<Field extends FieldPath<R>>(
    fields: OneOrMore<Field>,
    query?: IndexSelection<R> & { limit?: number },
  ): Promise<Record<Field, Facet[]>>;
  aggregate(
    query?: IndexSelection<R> & Pick<AggregateOptions<IndexRecord<R>>, 'groupBy' | 'fields'>,
  ): Promise<Aggregate[]>;
  /** NDJSON, by `documentId`. Unlike the other queries, it covers every locale by default. */
  export(query?: IndexSelection<R>): Readable;
  /** Compares every record with its entry. `repair` mends what differs, on every instance and in the sink. */
  verify(options?: JobOptions & { repair?: boolean }): Promise<Drift>;
  /** Builds a new copy beside the live one, and swaps them. Resolves when this instance has done so. */
  rebuild(options?: JobOptions & { everywhere?: boolean }): Promise<void>;
  /** Stops the running rebuild. The live copy stays. */
  cancelRebuild(): void;
  /** Queues every record for the sink. */
  resend(): Promise<void>;
  status(): Promise<IndexStatus>;
  /** Entries that have no record because `map` threw, or gave what cannot be stored. */
  failures(options?: { offset?: number; limit?: number }): Promise<FailedEntry[]>;
  /** Undoes `defineIndex`, and deletes this instance's copy. */
  remove(): Promise<void>;
}
