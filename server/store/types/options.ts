import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Transform } from '../schema/pipeline';
import type { AnyEntry, FieldPath, OneOrMore } from './entries';

/** The built-in transforms by name, for definitions that are kept as JSON. */
export type TransformName =
  | 'booleanToInteger'
  | 'foldToAscii'
  | 'foldToDanishAscii'
  | 'lowercase'
  | 'nullToString'
  | 'toString'
  | 'trim';

export interface FieldIndex<T = AnyEntry> {
  field: FieldPath<T>;
  /** The field is an array, or lies inside one. */
  array?: boolean;
  /** No two entries may have the same value. Any number may have none. */
  unique?: boolean;
  relation?: {
    /** The name of the table whose ids the field holds. */
    target: string;
    /** @default true */
    foreignKeyConstraint?: boolean;
  };
  /** Applied to the indexed value and to values in queries, never to the entry. */
  transform?: OneOrMore<Transform | TransformName>;
}

export type SearchField<T = AnyEntry> = FieldPath<T> | { field: FieldPath<T>; weight?: number };

export interface JsonTableOptions<T = AnyEntry> {
  /** The fields that queries can filter and sort by. */
  fieldIndexes?: OneOrMore<FieldIndex<T>>;
  /** The field, or the fields in order, that identify an entry besides its id. */
  key?: OneOrMore<FieldPath<T>>;
  /** The fields for full-text search. */
  search?: OneOrMore<SearchField<T>>;
  /** Keep every version of every entry. If left out, the table keeps the setting that it has. */
  history?: boolean;
  /** Judges each entry as it will be stored, less its id. It does not change the entry. */
  schema?: StandardSchemaV1;
  /** Any JSON of your own about the table. If left out, the table keeps what it has. */
  metadata?: Record<string, unknown>;
  /** Print SQL to the console. */
  debug?: boolean | readonly ('schema' | 'query')[];
}

export interface TableMetadata {
  name: string;
  /** In ISO 8601. */
  createdAt: string;
  key: string[];
  fieldIndexes: { field: string; array: boolean; unique: boolean; foreignKey: string | null }[];
  search: string[];
  history: boolean;
  metadata: Record<string, unknown>;
}
