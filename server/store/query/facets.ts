import * as is from '../input/expectations';
import { valuesAt } from '../json/paths';
import { sqlValue } from '../sql/functions';
import { arrayTableOf } from '../sql/names';
import type { Table } from '../table';
import type { AnyEntry } from '../types/entries';
import type { Selection } from '../types/queries';
import { transformed, type Scalar } from '../write/index-values';
import { entryOf } from './by-id';
import { SELECTION } from './options';
import { recordsOf } from './run';
import { compileSelection, conditionOf } from './selection';

export interface FacetOptions<T = AnyEntry> extends Selection<T> {
  /** How many of the most frequent values to give. Default: all. */
  limit?: number;
}

export interface Facet {
  value: string | number | boolean;
  count: number;
}

const OPTIONS = is.group<FacetOptions>({ ...SELECTION, limit: is.wholeNumber(1) });

/** Counts entries per value, from the index alone. */
export function facets(table: Table, field: string, options: FacetOptions): Facet[] {
  is.checkArgument('The field', is.text, field);
  is.checkOptions(OPTIONS, options);
  const index = table.index(field);
  const { sql, values } = conditionOf(table, compileSelection(table, options));
  const matching = `FROM ${table.sqlName} WHERE ${sql}`;
  const items = index.array
    ? `SELECT entry, value FROM ${arrayTableOf(table.record.prefix, field)}${sql === 'true' ? '' : ` WHERE entry IN (SELECT id ${matching})`}`
    : // With a filter, the plus keeps SQLite from walking this column's whole index for its order.
      `SELECT id AS entry, ${sql === 'true' ? '' : '+'}${index.column} AS value ${matching}`;
  const query = `SELECT value, count(*) AS count, min(entry) AS sample FROM (${items}) WHERE value IS NOT NULL GROUP BY value ORDER BY count DESC, value LIMIT +?`;

  /** The index has 1 for true, and whatever a transform made. The first entry has the real value. */
  const spelled = (value: string | number, sample: number): Facet['value'] => {
    if (!index.transform && value !== 0 && value !== 1) return value;
    const original = valuesAt(entryOf(table, sample), index.segments).find(
      (candidate) => sqlValue(transformed(index, candidate)) === sqlValue(value),
    );
    return is.isObject(original) ? value : ((original as Scalar | undefined) ?? value);
  };
  type Row = { value: string | number; count: number; sample: number };
  return table.read(() =>
    recordsOf<Row>(table, query, [...values, options.limit ?? -1]).map(
      ({ value, count, sample }) => ({ value: spelled(value, sample), count }),
    ),
  );
}
