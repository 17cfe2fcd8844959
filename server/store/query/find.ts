import { castArray } from 'lodash';
import { callback, checkArgument } from '../input/expectations';
import { checkSynchronous } from '../input/synchronous';
import { project } from '../json/projection';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import type {
  FindResult,
  Pagination,
  Projection,
  QueryOptions,
  Selection,
  Sorting,
} from '../types/queries';
import { entriesById, entryOf } from './by-id';
import { checkProjection, checkQueryOrSorting } from './options';
import { rowsOf } from './run';
import { entriesOf } from './scan';
import { select } from './select';
import { compileSelection, conditionOf, type Compiled } from './selection';
import { orderingOf, type Ordering } from './sort';

const FIRST: Pagination = { limit: 1 };

export function find(table: Table, options: QueryOptions): FindResult<Entry | number> {
  const pagination = options.pagination ?? paginationIn(options.sorting);
  const compiled = compileSelection(table, options);
  const ordering = orderingOf(table, options);
  const { results, totalCount } = findPage(table, compiled, ordering, pagination, options);
  // A spread with more fields after it costs as much as the query itself.
  const queryOptions: QueryOptions = Object.assign({ populateFields: true }, options);
  if (options.filter) {
    queryOptions.filter = { where: options.filter.where, bindValues: compiled.bindValues };
  }
  if (options.sort === undefined && compiled.match === undefined && ordering.keys.length <= 1) {
    queryOptions.sorting = ordering.keys[0] ?? { field: 'id', order: 'asc' };
  }
  if (pagination) {
    const { offset = 0, limit, countTotal = false } = pagination;
    queryOptions.pagination = { offset, limit, countTotal, totalCount };
  }
  return { results, queryOptions, totalCount };
}

/** The entries of a page and, if it is asked for, their total, both of one state of the table. */
export function findPage(
  table: Table,
  compiled: Compiled,
  ordering: Ordering,
  pagination: Pagination | undefined,
  options: QueryOptions,
): { results: (Entry | number)[]; totalCount: number | undefined } {
  const run = (): ReturnType<typeof findPage> => {
    const results = select(table, compiled, ordering, pagination, options);
    const totalCount = pagination?.countTotal
      ? (totalIfLast(pagination, results.length) ?? countOf(table, compiled))
      : undefined;
    return { results, totalCount };
  };
  return pagination?.countTotal || populates(options) ? table.read(run) : run();
}

export function findOne(table: Table, options: QueryOptions): Entry | number | null {
  const compiled = compileSelection(table, options);
  const run = (): Entry | number | null =>
    select(table, compiled, orderingOf(table, options), FIRST, options)[0] ?? null;
  return populates(options) ? table.read(run) : run();
}

/** Also takes `{ field, order }` on its own, for `sorting`. */
export function getAll(table: Table, options: QueryOptions & Sorting): (Entry | number)[] {
  checkQueryOrSorting(options);
  const { field, order, ...query } = options;
  return find(table, { sorting: { field, order }, ...query }).results;
}

export function getById(
  table: Table,
  id: number | undefined,
  projection?: Projection,
): Entry | null {
  const entry = entryOf(table, id);
  if (projection === undefined) return entry;
  checkProjection(projection);
  project(table, [entry], projection);
  return entry;
}

export function getByIds(
  table: Table,
  ids: readonly number[],
  projection: Projection = {},
): (Entry | null)[] {
  checkProjection(projection);
  const found = entriesById(table, ids);
  project(table, [...found.values()], projection);
  return ids.map((id) => found.get(id) ?? null);
}

export function filterAll(
  table: Table,
  predicate: (entry: Entry) => unknown,
  map: (entry: Entry) => unknown = (entry) => entry,
): unknown[] {
  checkSynchronous('The predicate', predicate);
  checkArgument('The second argument of filterAll', callback, map);
  const results: unknown[] = [];
  for (const entry of entriesOf(table, {})) if (predicate(entry)) results.push(map(entry));
  return results;
}

export function count(table: Table, selection: Selection): number {
  return countOf(table, compileSelection(table, selection));
}

function countOf(table: Table, compiled: Compiled): number {
  const { sql, values } = conditionOf(table, compiled);
  // Only without a WHERE does SQLite count pages instead of rows.
  const where = sql === 'true' ? '' : ` WHERE ${sql}`;
  return rowsOf<number>(table, `SELECT count(*) FROM ${table.sqlName}${where}`, values)[0] ?? 0;
}

/** The last page tells the total by itself. An empty one may lie any way past the end. */
function totalIfLast(
  { offset = 0, limit = Infinity }: Pagination,
  size: number,
): number | undefined {
  return size < limit && (size > 0 || offset === 0) ? offset + size : undefined;
}

function paginationIn(sorting: QueryOptions['sorting']): Pagination | undefined {
  return sorting && castArray(sorting).find((one) => one.pagination !== undefined)?.pagination;
}

function populates({ populateFields = true }: QueryOptions): boolean {
  return typeof populateFields !== 'boolean';
}
