export { JsonTable } from './json-table';
export { JsonTableDb } from './json-table-db';
export { DatabaseMigrator } from './migrate/migrator';

export type { Declaration } from './declaration';
export type { HistoryEvent } from './history/log';
export type { FieldVersion, Moment, PruneOptions, Version } from './history/versions';
export type { DocumentOptions, JsonDocument } from './json-document';
export type { JsonView, ViewDefinition, ViewQuery } from './json-view';
export type { MigratorOptions } from './migrate/migrator';
export type { PatchInfo } from './migrate/patches';
export type { Aggregate, AggregateOptions } from './query/aggregate';
export type { Facet, FacetOptions } from './query/facets';
export type { Summary } from './query/summary';
export type { RelationSyncConfig } from './relations/sync';
export type {
  RelationChangeEvent,
  RelationChangeListener,
  RelationChangeOptions,
} from './relations/watch';
export type { OpenOptions } from './schema/file';
export type { StoreStats, TableStats } from './schema/stats';
export type { BadLine, ImportOptions, ImportReport, ImportSource } from './transfer/report';
export type {
  AnyEntry,
  Entry,
  FieldPath,
  IdOrKey,
  Key,
  KeyPart,
  NewEntry,
  Relation,
  Updater,
  UpdateReport,
  ValuePath,
} from './types/entries';
export type {
  FieldIndex,
  JsonTableOptions,
  SearchField,
  TableMetadata,
  TransformName,
} from './types/options';
export type {
  EntryQuery,
  Filters,
  FindResult,
  IdQuery,
  Matcher,
  Pagination,
  Projection,
  QueryOptions,
  ScanOptions,
  Selection,
  Sort,
  Sorting,
  SqlFilter,
} from './types/queries';
export type { TableEvent, TableEventName, TableListener } from './write/events';
export type { ListKeysOptions } from './write/keys';
