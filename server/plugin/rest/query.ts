import { mapValues } from 'lodash';
import { splitNames } from '../../content/split-names';
import { DEFAULT_PAGE_SIZE } from '../../indexes/queries/find';
import type { IndexQuery } from '../../indexes/types';
import { ValidationError } from '../../store/error';
import * as is from '../../store/input/expectations';

const MAX_FACETS = 10;
const MAX_NAMES = 100;

const NAMES = is.oneOrMore(is.text);
const PARAMETERS = is.group({
  filters: is.object,
  sort: is.anything,
  pagination: is.object,
  locale: NAMES,
  fields: NAMES,
  facets: NAMES,
  search: is.anyText,
  _q: is.anyText,
});

/** A query string, which has only text, as a query of an index. */
export function parseQuery(
  given: is.Fields,
  maxPageSize: number,
): { query: IndexQuery; facets: string[] } {
  checkParameters(PARAMETERS, given);
  const { filters, sort, search = given._q } = given as IndexQuery;
  const pagination = mapValues((given.pagination ?? {}) as is.Fields, typed);
  const sizeKey = 'start' in pagination || 'limit' in pagination ? 'limit' : 'pageSize';
  pagination[sizeKey] ??= Math.min(DEFAULT_PAGE_SIZE, maxPageSize);
  is.checkArgument(`pagination[${sizeKey}]`, is.wholeNumber(1, maxPageSize), pagination[sizeKey]);
  const [fields, locale] = ['fields', 'locale'].map((name) =>
    given[name] === undefined ? undefined : namesIn(name, given[name], MAX_NAMES),
  );
  return {
    query: { filters, sort, locale, search: search as string | undefined, pagination, fields },
    facets: namesIn('facets', given.facets ?? [], MAX_FACETS),
  };
}

export function checkParameters(expectation: is.Expectation, given: is.Fields): void {
  const fault = is.findFault(expectation, given);
  if (fault) throw new ValidationError(fault.replace(/\boption\b/, 'parameter'));
}

function typed(value: unknown): unknown {
  if (value === 'true' || value === 'false') return value === 'true';
  return typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;
}

function namesIn(parameter: string, given: unknown, limit: number): string[] {
  const names = splitNames(given as string | string[]);
  if (names.length <= limit) return names;
  throw new ValidationError(`"${parameter}" can have ${limit} names at most.`, { code: 'limit' });
}
