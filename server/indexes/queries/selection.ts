import { castArray } from 'lodash';
import { ValidationError } from '../../store/error';
import * as is from '../../store/input/expectations';
import { LOGICAL } from '../../store/query/filters';
import type { Filters, Selection } from '../../store/types/queries';
import type { Copy } from '../storage/copy';
import { inRecordTerms, type StoredRecord } from '../storage/record-table';
import type { IndexSelection } from '../types';
import type { Keeper } from '../upkeep/keeper';

export const SELECTION: Record<keyof IndexSelection, is.Expectation> = {
  filters: is.object,
  search: is.anyText,
  locale: is.oneOrMore(is.text),
};

export function selectionOf(
  { context }: Keeper,
  { filters, search, locale }: IndexSelection,
  defaultLocale: string,
): Selection<StoredRecord> {
  const conditions: is.Fields = {};
  // A bare operator would be taken for one on the record as a whole.
  const operator = Object.keys(filters ?? {}).find(
    (key) => key[0] === '$' && !LOGICAL.includes(key),
  );
  if (operator)
    throw new ValidationError(`${operator} needs a field: { field: { ${operator}: … } }.`);
  if (filters) conditions.record = filters;
  if (context.blueprint.localized) {
    const locales = castArray(locale ?? defaultLocale);
    if (!locales.includes('*')) conditions.locale = locales;
  }
  return { filters: conditions as Filters<StoredRecord>, search };
}

/** Runs a query on the live copy, with errors that speak of the index. */
export function ask<T>(keeper: Keeper, work: (copy: Copy) => T): T {
  try {
    return keeper.read(work);
  } catch (cause) {
    if (!(cause instanceof ValidationError)) throw cause;
    const message = inRecordTerms(cause.message, `The index "${keeper.context.blueprint.name}"`);
    throw new ValidationError(message, { code: cause.code, cause });
  }
}
