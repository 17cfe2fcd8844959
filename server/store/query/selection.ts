import { ValidationError } from '../error';
import { named } from '../input/describe';
import { searchTableOf } from '../sql/names';
import type { Table } from '../table';
import type { Selection } from '../types/queries';
import { filtersCondition } from './filters';
import { joined } from './operators';
import type { Fragment } from './run';
import { whereCondition } from './where';
import { matchQuery } from './words';

export interface Compiled {
  /** The condition, less the search. */
  readonly filter: Fragment;
  /** The FTS5 query, if there is a search. */
  readonly match: string | undefined;
  /** Those of `filter.where`, as they were transformed. */
  readonly bindValues: unknown[];
}

export function compileSelection(table: Table, { filter, filters, search }: Selection): Compiled {
  const where = filter && whereCondition(table, filter.where ?? '', filter.bindValues ?? []);
  const parts: Fragment[] = where ? [where] : [];
  if (filters) parts.push(filtersCondition(table, filters));
  const isSearch = search !== undefined && search.trim() !== '';
  if (isSearch && table.definition.search.length === 0) {
    throw new ValidationError(`The table ${named(table.name)} has no fields to search in.`);
  }
  return {
    filter: joined('AND', parts),
    match: isSearch ? matchQuery(search) : undefined,
    bindValues: where?.bindValues ?? [],
  };
}

/** The whole condition, for queries that do not rank. */
export function conditionOf(table: Table, { filter, match }: Compiled): Fragment {
  if (match === undefined) return filter;
  const words = searchTableOf(table.record.prefix);
  const sql = `id IN (SELECT rowid FROM ${words} WHERE ${words} MATCH ?)`;
  return joined('AND', [{ sql, values: [match] }, filter]);
}

/** `FROM … WHERE … ORDER BY …`, with the best matches first. */
export function rankedSource(table: Table, { filter, match }: Compiled): Fragment {
  const words = searchTableOf(table.record.prefix);
  const weights = table.definition.search.map(({ weight }) => weight).join(', ');
  const ties = [...table.definition.key.map(({ column }) => column), 'id'].join(', ');
  // CROSS keeps the search outermost; as the inner loop it would run once per entry.
  return {
    sql: `FROM (SELECT rowid AS hit, bm25(${words}, ${weights}) AS score FROM ${words} WHERE ${words} MATCH ?) CROSS JOIN ${table.sqlName} ON id = hit WHERE ${filter.sql} ORDER BY score, ${ties}`,
    values: [match, ...filter.values],
  };
}
