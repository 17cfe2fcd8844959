import { castArray } from 'lodash';
import { splitNames } from '../../content/split-names';
import { ValidationError } from '../../store/error';
import * as is from '../../store/input/expectations';
import { findPage } from '../../store/query/find';
import { compileSelection } from '../../store/query/selection';
import { orderingOf, UNSORTED, type Ordering } from '../../store/query/sort';
import { tableOf, type Table } from '../../store/table';
import { KEY, storedPath, type StoredRecord } from '../storage/record-table';
import type { IndexPage, IndexQuery } from '../types';
import type { Keeper } from '../upkeep/keeper';
import { ask, SELECTION, selectionOf } from './selection';

export const DEFAULT_PAGE_SIZE = 25;
const MAX_NUMBER = 1_000_000;
const REMEMBERED_SORTS = 50;

type Sort = NonNullable<IndexQuery['sort']>;

const orderings = new WeakMap<Table, Map<Sort, Ordering>>();

const QUERY = is.group<IndexQuery>({
  ...SELECTION,
  sort: is.oneOrMore(is.either(is.anyText, is.object)),
  fields: is.oneOrMore(is.text),
  pagination: is.group<NonNullable<IndexQuery['pagination']>>({
    page: is.wholeNumber(1, MAX_NUMBER * 1000),
    pageSize: is.wholeNumber(1, MAX_NUMBER),
    start: is.wholeNumber(0),
    limit: is.wholeNumber(1, MAX_NUMBER),
    withCount: is.flag,
  }),
});

export function find(keeper: Keeper, query: IndexQuery, defaultLocale: string): IndexPage {
  is.checkOptions(QUERY, query);
  const { page, pageSize, start, limit, withCount = true } = query.pagination ?? {};
  const byOffset = (start ?? limit) !== undefined;
  if (byOffset && (page ?? pageSize) !== undefined) {
    throw new ValidationError('Give "page" and "pageSize", or "start" and "limit", but not both.');
  }
  const size = limit ?? pageSize ?? DEFAULT_PAGE_SIZE;
  const offset = start ?? ((page ?? 1) - 1) * size;
  const { results, totalCount: total } = ask(keeper, ({ records }) => {
    const table = tableOf(records);
    const compiled = compileSelection(table, selectionOf(keeper, query, defaultLocale));
    const ordering = orderingFor(table, query.sort ?? '', compiled.match !== undefined);
    const includeFields =
      query.fields && [...castArray(query.fields), 'documentId', 'locale'].map(storedPath);
    const paging = { offset, limit: size, countTotal: withCount };
    return findPage(table, compiled, ordering, paging, { includeFields });
  });
  const pagination: IndexPage['pagination'] = byOffset
    ? { start: offset, limit: size }
    : { page: page ?? 1, pageSize: size };
  if (total !== undefined) {
    if (!byOffset) pagination.pageCount = Math.ceil(total / size);
    pagination.total = total;
  }
  return { results: results.map((entry) => (entry as unknown as StoredRecord).record), pagination };
}

/** A site asks for the same few sorts again and again, so those given as text are worked out once. */
function orderingFor(table: Table, sort: Sort, isSearch: boolean): Ordering {
  const known = orderings.get(table) ?? new Map<Sort, Ordering>();
  let ordering = known.get(sort);
  if (!ordering) {
    // Ties go by the key, so that every instance pages alike.
    ordering = orderingOf(table, { sort: [...termsOf(sort), ...KEY] });
    if (typeof sort === 'string' && known.size < REMEMBERED_SORTS)
      orderings.set(table, known.set(sort, ordering));
  }
  return isSearch && ordering.keys.length === KEY.length ? UNSORTED : ordering;
}

function termsOf(sort: Sort): (string | is.Fields)[] {
  return castArray<string | is.Fields>(sort).flatMap((item): (string | is.Fields)[] =>
    typeof item === 'string'
      ? splitNames(item).filter(Boolean).map(storedPath)
      : [{ record: item }],
  );
}
