import { castArray } from 'lodash';
import * as is from './input/expectations';
import type { JsonTable } from './json-table';
import { checkQuery } from './query/options';
import type { AnyEntry, Entry } from './types/entries';
import type { EntryQuery, FindResult, Selection } from './types/queries';

/** A query as data. */
export interface ViewDefinition<T = AnyEntry> extends Pick<
  EntryQuery<T>,
  'filter' | 'filters' | 'sort' | 'populateFields' | 'includeFields' | 'excludeFields'
> {
  table: string;
}

/** What a caller can add. It can narrow a view and reorder it, but not widen it. */
export type ViewQuery<T = AnyEntry> = Pick<
  EntryQuery<T>,
  'filters' | 'search' | 'sort' | 'pagination'
>;

const QUERY = is.group<ViewQuery>({
  filters: is.object,
  search: is.anything,
  sort: is.anything,
  pagination: is.anything,
});

/** A named query on a table. It stores nothing, so it is never stale. */
export interface JsonView<T extends object = AnyEntry> {
  readonly name: string;
  find(query?: ViewQuery<T>): FindResult<Entry<T>>;
  findOne(query?: ViewQuery<T>): Entry<T> | null;
  count(query?: Omit<Selection<T>, 'filter'>): number;
}

export class TableView<T extends object = AnyEntry> implements JsonView<T> {
  readonly #table: JsonTable;
  readonly #query: EntryQuery;

  constructor(
    readonly name: string,
    table: JsonTable,
    query: Omit<ViewDefinition, 'table'>,
  ) {
    checkQuery(query);
    this.#table = table;
    this.#query = query;
  }

  find(query: ViewQuery<T> = {}): FindResult<Entry<T>> {
    return this.#table.find(this.#narrowed(query)) as FindResult<Entry<T>>;
  }

  findOne(query: ViewQuery<T> = {}): Entry<T> | null {
    return this.#table.findOne(this.#narrowed(query)) as Entry<T> | null;
  }

  count(query: Omit<Selection<T>, 'filter'> = {}): number {
    return this.#table.count(this.#narrowed(query));
  }

  #narrowed(query: object): EntryQuery {
    is.checkOptions(QUERY, query);
    const { filters, sort = this.#query.sort, ...rest } = query as ViewQuery;
    const $and = [this.#query.filters, filters].flatMap((one) => castArray(one ?? []));
    return { ...this.#query, ...rest, sort, filters: { $and } };
  }
}
