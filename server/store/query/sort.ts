import { castArray } from 'lodash';
import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import { isObject } from '../input/expectations';
import type { Table } from '../table';
import type { Order, QueryOptions, Sort } from '../types/queries';

const MAX_SORT_FIELDS = 32;

interface SortKey {
  field: string;
  order: Order;
}

export interface Ordering {
  readonly keys: readonly SortKey[];
  /** The `ORDER BY` clause. */
  readonly sql: string;
}

export const UNSORTED: Ordering = { keys: [], sql: ' ORDER BY id' };

export function orderingOf(table: Table, options: QueryOptions): Ordering {
  if (options.sorting === undefined && options.sort === undefined) return UNSORTED;
  const keys = sortKeys(table, options);
  return keys.length > 0 ? { keys, sql: orderBy(table, keys) } : UNSORTED;
}

function sortKeys(table: Table, { sorting, sort }: QueryOptions): SortKey[] {
  const given: [string, unknown][] = [];
  for (const { field, order } of castArray(sorting ?? [])) {
    if (field !== undefined || order !== undefined) given.push([field ?? 'id', order]);
  }
  if (sort !== undefined) addStrapiSort(table, sort, given);
  if (given.length > MAX_SORT_FIELDS) throw tooMany();
  return given.map(([field, order = 'asc']) => {
    const direction = typeof order === 'string' ? order.toLowerCase() : '';
    if (table.index(field).array) {
      throw new ValidationError(`Cannot sort by ${named(field)}, which is an array.`);
    }
    if (direction === 'asc' || direction === 'desc') return { field, order: direction };
    throw new ValidationError(
      `The order of ${named(field)} must be "asc" or "desc", not ${describe(order)}.`,
    );
  });
}

/** Ties go by id, in the last field's direction, so that one index gives the whole order. */
function orderBy(table: Table, keys: readonly SortKey[]): string {
  const terms = keys.map(({ field, order }) => `${table.index(field).column} ${order}`);
  if (!keys.some(({ field }) => field === 'id')) terms.push(`id ${keys.at(-1)?.order ?? 'asc'}`);
  return ` ORDER BY ${terms.join(', ')}`;
}

function addStrapiSort(table: Table, sort: Sort, keys: [string, unknown][]): void {
  const { indexes } = table.definition;
  const addFields = (fields: object, prefix: string, depth: number): void => {
    for (const [key, order] of Object.entries(fields)) {
      if (isObject(order) && depth < MAX_SORT_FIELDS)
        addFields(order, `${prefix}${key}.`, depth + 1);
      else keys.push([prefix + key, order]);
    }
  };
  for (const item of castArray(sort)) {
    if (keys.length > MAX_SORT_FIELDS) throw tooMany();
    if (typeof item !== 'string') {
      addFields(item, '', 0);
      continue;
    }
    // A name may have commas, colons and spaces of its own.
    const isOneField = indexes.has(item) || indexes.has(item.replace(/:\w*$/, ''));
    for (const term of isOneField ? [item] : item.split(',', MAX_SORT_FIELDS + 1)) {
      const colon = indexes.has(term) ? -1 : term.lastIndexOf(':');
      const field = colon < 0 ? term : term.slice(0, colon);
      const order = colon < 0 ? undefined : term.slice(colon + 1).trim();
      if (term.trim() !== '') keys.push([indexes.has(field) ? field : field.trim(), order]);
    }
  }
}

function tooMany(): ValidationError {
  return new ValidationError(`A query can sort by ${MAX_SORT_FIELDS} fields.`, { code: 'limit' });
}
