import { castArray } from 'lodash';
import { project } from '../json/projection';
import { populate } from '../relations/populate';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import type { Pagination, QueryOptions } from '../types/queries';
import { rowsOf } from './run';
import { conditionOf, rankedSource, type Compiled } from './selection';
import type { Ordering } from './sort';

/** The entries of one page, populated and projected; or their ids. */
export function select(
  table: Table,
  compiled: Compiled,
  ordering: Ordering,
  pagination: Pagination | undefined,
  options: QueryOptions,
): (Entry | number)[] {
  const { populateFields = true } = options;
  const isRanked = compiled.match !== undefined && ordering.keys.length === 0;
  const found = isRanked ? rankedSource(table, compiled) : conditionOf(table, compiled);
  const { sql, values } = found;
  const { texts } = table;
  const source = isRanked
    ? sql
    : texts.join(found.source ?? texts.join(table.fromWhere, sql), ordering.sql);
  // SQLite prepares a statement again for each new value of a bare `LIMIT ?`.
  const paged = pagination ? texts.join(source, ' LIMIT +? OFFSET +?') : source;
  const all = pagination ? [...values, pagination.limit ?? -1, pagination.offset ?? 0] : values;
  if (populateFields === false) return rowsOf<number>(table, texts.join('SELECT id ', paged), all);
  const rows = rowsOf<string>(table, texts.join('SELECT json ', paged), all);
  const entries = rows.map((json) => JSON.parse(json) as Entry);
  if (populateFields !== true) populate(table, entries, castArray(populateFields));
  project(table, entries, options);
  return entries;
}
