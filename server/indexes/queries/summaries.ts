import { castArray, mapKeys } from 'lodash';
import * as is from '../../store/input/expectations';
import type { Aggregate, AggregateOptions } from '../../store/query/aggregate';
import type { Facet } from '../../store/query/facets';
import type { Entry, FieldPath } from '../../store/types/entries';
import { storedPath, type StoredRecord } from '../storage/record-table';
import type { Index, IndexSelection } from '../types';
import type { Keeper } from '../upkeep/keeper';
import { ask, SELECTION, selectionOf } from './selection';

type AggregateQuery = NonNullable<Parameters<Index['aggregate']>[0]>;

const PATHS = is.either(is.oneOrMore(is.text), is.callback);
const COUNT = is.group(SELECTION);
const FACETS = is.group({ ...SELECTION, limit: is.wholeNumber(1) });
const AGGREGATE = is.group({ ...SELECTION, groupBy: PATHS, fields: PATHS });

export function count(keeper: Keeper, query: IndexSelection, defaultLocale: string): number {
  is.checkOptions(COUNT, query);
  return ask(keeper, ({ records }) => records.count(selectionOf(keeper, query, defaultLocale)));
}

export function facets(
  keeper: Keeper,
  fields: string | readonly string[],
  query: IndexSelection & { limit?: number },
  defaultLocale: string,
): Record<string, Facet[]> {
  is.checkArgument('The fields', is.oneOrMore(is.text), fields);
  is.checkOptions(FACETS, query);
  const options = { ...selectionOf(keeper, query, defaultLocale), limit: query.limit };
  return ask(keeper, ({ records }) =>
    Object.fromEntries(
      [...new Set(castArray(fields))].map((field) => [
        field,
        records.countBy(storedPath(field) as FieldPath<StoredRecord>, options),
      ]),
    ),
  );
}

export function aggregate(
  keeper: Keeper,
  query: AggregateQuery,
  defaultLocale: string,
): Aggregate[] {
  is.checkOptions(AGGREGATE, query);
  const stored = (given: AggregateQuery['groupBy']): unknown => {
    if (typeof given === 'function')
      return ({ record }: Entry<StoredRecord>) => given(record as never);
    return typeof given === 'string' ? storedPath(given) : given?.map(storedPath);
  };
  const options = {
    ...selectionOf(keeper, query, defaultLocale),
    groupBy: stored(query.groupBy),
    fields: stored(query.fields),
  };
  const groups = ask(keeper, ({ records }) =>
    records.aggregate(options as AggregateOptions<StoredRecord>),
  );
  if (typeof query.fields === 'function') return groups;
  const plain = (_: unknown, path: string): string => path.slice(storedPath('').length);
  return groups.map((group) => ({ ...group, fields: mapKeys(group.fields, plain) }));
}
