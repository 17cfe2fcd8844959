import { castArray } from 'lodash';
import { splitNames } from '../../content/split-names';
import { ValidationError } from '../../store/error';
import * as is from '../../store/input/expectations';
import { KEY, storedPath } from '../storage/record-table';
import type { IndexPage, IndexQuery } from '../types';
import type { Keeper } from '../upkeep/keeper';
import { ask, SELECTION, selectionOf } from './selection';

export const DEFAULT_PAGE_SIZE = 25;
const MAX_NUMBER = 1_000_000;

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
  const sort = termsOf(query.sort);
  const isRanked = sort.length === 0 && Boolean(query.search?.trim());
  const { results, totalCount: total } = ask(keeper, ({ records }) =>
    records.find({
      ...selectionOf(keeper, query, defaultLocale),
      // Ties go by the key, so that every instance pages alike.
      sort: isRanked ? undefined : [...sort, ...KEY],
      pagination: { offset, limit: size, countTotal: withCount },
      includeFields:
        query.fields && [...castArray(query.fields), 'documentId', 'locale'].map(storedPath),
    }),
  );
  const pages = total !== undefined && { pageCount: Math.ceil(total / size) };
  const place = byOffset
    ? { start: offset, limit: size }
    : { page: page ?? 1, pageSize: size, ...pages };
  return {
    results: results.map(({ record }) => record),
    pagination: total === undefined ? place : { ...place, total },
  };
}

function termsOf(sort: IndexQuery['sort']): (string | is.Fields)[] {
  return castArray<string | is.Fields>(sort ?? []).flatMap((item): (string | is.Fields)[] =>
    typeof item === 'string'
      ? splitNames(item).filter(Boolean).map(storedPath)
      : [{ record: item }],
  );
}
