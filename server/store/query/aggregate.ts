import { castArray } from 'lodash';
import * as is from '../input/expectations';
import { valuesAt } from '../json/paths';
import { plainJson } from '../json/plain';
import type { Table } from '../table';
import type { AnyEntry, Entry, FieldPath, OneOrMore } from '../types/entries';
import type { Selection } from '../types/queries';
import { SELECTION } from './options';
import { entriesOf } from './scan';
import { Summarizer, type Summary } from './summary';

export interface AggregateOptions<T = AnyEntry> extends Selection<T> {
  /** Asked about each entry that the query finds. */
  predicate?: (entry: Entry<T>) => unknown;
  /** Any fields, indexed or not, or a function. An entry is in one group per item of an array. */
  groupBy?: OneOrMore<FieldPath<T>> | ((entry: Entry<T>) => unknown);
  /** What to summarize: fields, or a function that returns named values. */
  fields?: OneOrMore<FieldPath<T>> | ((entry: Entry<T>) => Record<string, unknown>);
}

export interface Aggregate {
  /** The value of `groupBy`: a list for a list of fields, and `null` if there is none. */
  group: unknown;
  count: number;
  fields: Record<string, Summary>;
}

interface Tally {
  readonly group: unknown;
  readonly fields: Map<string, Summarizer>;
  count: number;
}

const FIELDS = is.either(is.oneOrMore(is.text), is.callback);
const OPTIONS = is.group<AggregateOptions>({
  ...SELECTION,
  predicate: is.callback,
  groupBy: FIELDS,
  fields: FIELDS,
});

/** One pass over the entries. Memory grows with the number of groups only. */
export function aggregate(table: Table, options: AggregateOptions): Aggregate[] {
  is.checkOptions(OPTIONS, options);
  const { filter, filters, search, predicate, groupBy, fields = [] } = options;
  const names = typeof fields === 'function' ? [] : castArray(fields);
  const tallies = new Map<string, Tally>();
  const tallyOf = (group: unknown): Tally => {
    const key = JSON.stringify(group);
    let tally = tallies.get(key);
    if (!tally) {
      tally = { group, count: 0, fields: new Map(names.map((name) => [name, new Summarizer()])) };
      tallies.set(key, tally);
    }
    return tally;
  };
  if (groupBy === undefined) tallyOf(null);

  for (const entry of entriesOf(table, { filter, filters, search })) {
    if (predicate && !predicate(entry)) continue;
    const values: [string, unknown[]][] =
      typeof fields === 'function'
        ? Object.entries(fields(entry)).map(([name, value]) => [
            name,
            valuesAt(plainJson(value ?? null), []),
          ])
        : names.map((name) => [name, valuesAt(entry, name.split('.'))]);
    for (const tally of new Set(groupsOf(entry, groupBy).map(tallyOf))) {
      tally.count += 1;
      for (const [name, items] of values) {
        const summarizer = tally.fields.get(name) ?? new Summarizer();
        tally.fields.set(name, summarizer);
        for (const item of items) summarizer.add(item);
      }
    }
  }
  return [...tallies.values()]
    .sort((a, b) => compare(a.group, b.group))
    .map(({ group, count, fields: summarizers }) => ({
      group,
      count,
      fields: Object.fromEntries([...summarizers].map(([name, one]) => [name, one.summary()])),
    }));
}

function groupsOf(entry: Entry, groupBy: AggregateOptions['groupBy']): unknown[] {
  if (groupBy === undefined) return [null];
  if (typeof groupBy === 'function') return [plainJson(groupBy(entry) ?? null)];
  if (typeof groupBy === 'string') {
    const values = valuesAt(entry, groupBy.split('.'));
    return values.length > 0 ? values : [null];
  }
  return groupBy.reduce<unknown[][]>(
    (rows, field) => rows.flatMap((row) => groupsOf(entry, field).map((value) => [...row, value])),
    [[]],
  );
}

/** Null, then booleans, numbers, text and the rest; lists item by item. */
function compare(a: unknown, b: unknown): number {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.map((item, at) => compare(item, b[at] ?? null)).find(Boolean) ?? a.length - b.length;
  }
  const rank = (value: unknown): number =>
    value === null ? -1 : ['boolean', 'number', 'string', 'object'].indexOf(typeof value);
  if (rank(a) !== rank(b)) return rank(a) - rank(b);
  const [x, y] = [a, b].map((value) => (typeof value === 'object' ? JSON.stringify(value) : value));
  return x === y ? 0 : (x as string) < (y as string) ? -1 : 1;
}
