import * as is from '../input/expectations';
import type {
  Pagination,
  Projection,
  QueryOptions,
  ScanOptions,
  Selection,
  Sorting,
  SqlFilter,
} from '../types/queries';

export const SELECTION: Record<keyof Selection, is.Expectation> = {
  filter: is.group<SqlFilter>({ where: is.anyText, bindValues: is.list }),
  filters: is.object,
  search: is.anyText,
};

const PROJECTION: Record<keyof Projection, is.Expectation> = {
  includeFields: is.oneOrMore(is.text),
  excludeFields: is.oneOrMore(is.text),
};

const PAGINATION = is.group<Pagination>({
  offset: is.wholeNumber(0),
  limit: is.wholeNumber(1),
  countTotal: is.flag,
  totalCount: is.anything,
});

const SORTING: Record<keyof Sorting, is.Expectation> = { field: is.text, order: is.text };

const QUERY: Record<keyof QueryOptions, is.Expectation> = {
  ...SELECTION,
  ...PROJECTION,
  sorting: is.oneOrMore(is.group({ ...SORTING, pagination: PAGINATION })),
  sort: is.oneOrMore(is.either(is.anyText, is.object)),
  pagination: PAGINATION,
  populateFields: is.either(is.flag, is.oneOrMore(is.text)),
};

const checker =
  (expectation: is.Expectation) =>
  (options: unknown): void =>
    is.checkOptions(expectation, options);

export const checkQuery = checker(is.group(QUERY));
export const checkQueryOrSorting = checker(is.group({ ...QUERY, ...SORTING }));
export const checkSelection = checker(is.required(is.group(SELECTION)));
export const checkProjection = checker(is.group(PROJECTION));
export const checkScan = checker(
  is.group<ScanOptions>({ ...SELECTION, ...PROJECTION, chunkSize: is.wholeNumber(1) }),
);
