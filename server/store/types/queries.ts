import type { AnyEntry, Entry, FieldPath, FieldValue, OneOrMore } from './entries';

type Scalar = string | number | boolean | Date;

/** Text is allowed for any field, because a query string has nothing else. */
type Operand<V> = unknown extends V
  ? Scalar
  : Extract<V, Scalar> | string | IdOf<V> | (V extends string ? Date : never);
type IdOf<V> = V extends { id: number } ? number : never;

type TextOperator =
  '$eqi' | '$nei' | `$${'contains' | 'notContains' | 'startsWith' | 'endsWith'}${'' | 'i'}`;

export type Operators<V = unknown> = {
  $eq?: OneOrMore<Operand<V> | null>;
  $ne?: OneOrMore<Operand<V> | null>;
  $in?: OneOrMore<Operand<V> | null>;
  $notIn?: OneOrMore<Operand<V> | null>;
  $lt?: Operand<V>;
  $lte?: Operand<V>;
  $gt?: Operand<V>;
  $gte?: Operand<V>;
  $between?: readonly Operand<V>[];
  $null?: boolean | 'true' | 'false';
  $notNull?: boolean | 'true' | 'false';
  $not?: Condition<V>;
  $and?: readonly Condition<V>[];
  $or?: readonly Condition<V>[];
} & { [K in TextOperator]?: OneOrMore<string> };

export type Condition<V = unknown> =
  | OneOrMore<Operand<V> | null>
  | Operators<V>
  | (V extends Scalar ? never : V extends object ? Filters<V> : never);

/** Strapi's filter syntax. Safe for untrusted input. */
export type Filters<T = AnyEntry> = string extends keyof T
  ? Record<string, unknown>
  : {
      $and?: readonly Filters<T>[];
      $or?: readonly Filters<T>[];
      $not?: Filters<T>;
    } & { [P in FieldPath<T>]?: Condition<FieldValue<T, P>> };

export interface SqlFilter {
  /** SQL of your own, with field names in double quotes and `?` for values. Never a visitor's. */
  where?: string;
  bindValues?: readonly unknown[];
}

/** Which entries a call is about. An entry must meet all that is given. */
export interface Selection<T = AnyEntry> {
  filter?: SqlFilter;
  filters?: Filters<T>;
  /** Words as a visitor typed them. */
  search?: string;
}

export interface Projection {
  includeFields?: OneOrMore<string>;
  excludeFields?: OneOrMore<string>;
}

export type Order = 'asc' | 'desc';

export interface Sorting<T = AnyEntry> {
  field?: FieldPath<T>;
  order?: Order;
}

/** Strapi's sort syntax: `'year:desc,title'`, a list of such strings, or `{ year: 'desc' }`. */
export type Sort = OneOrMore<string | Record<string, unknown>>;

export interface Pagination {
  offset?: number;
  limit?: number;
  countTotal?: boolean;
  /** Set in a result's `queryOptions`. */
  totalCount?: number;
}

export interface QueryOptions<T = AnyEntry> extends Selection<T>, Projection {
  sorting?: OneOrMore<Sorting<T> & { pagination?: Pagination }>;
  sort?: Sort;
  pagination?: Pagination;
  /** The relations to populate, or `false` for ids in place of entries. */
  populateFields?: boolean | OneOrMore<string>;
}

export interface EntryQuery<T = AnyEntry> extends QueryOptions<T> {
  populateFields?: true | OneOrMore<string>;
}

export interface IdQuery<T = AnyEntry> extends QueryOptions<T> {
  populateFields: false;
}

export interface FindResult<Result, T = AnyEntry> {
  results: Result[];
  /** The query with its defaults, and with its bind values as they were transformed. */
  queryOptions: QueryOptions<T>;
  /** Set if `pagination.countTotal` is. */
  totalCount: number | undefined;
}

export interface ScanOptions<T = AnyEntry> extends Selection<T>, Projection {
  /** How many entries are in memory at a time. @default 1000 */
  chunkSize?: number;
}

/** A query, or a function that is asked about every entry. */
export type Matcher<T = AnyEntry> = Selection<T> | ((entry: Entry<T>) => unknown);
