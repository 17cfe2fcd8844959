import { types } from 'node:util';
import { isEqual } from 'lodash';
import { ValidationError } from '../error';
import { named } from '../input/describe';
import * as is from '../input/expectations';
import { getIn } from '../json/edit';
import { childOf } from '../json/paths';
import { historyTableOf } from '../sql/names';
import type { Table } from '../table';
import type { AnyEntry, Entry } from '../types/entries';
import { checkId } from '../write/ids';
import type { HistoryEvent } from './log';

/** A date, milliseconds since 1970, or ISO 8601. */
export type Moment = Date | number | string;

interface Period {
  event: HistoryEvent;
  validFrom: Date;
  /** `null` while it still holds. */
  validTo: Date | null;
}

/** One version of an entry. The entries are `null` where there was none. */
export interface Version<T = AnyEntry> extends Period {
  previous: Entry<T> | null;
  entry: Entry<T> | null;
  next: Entry<T> | null;
  /** The dotted paths at which `entry` differs from `previous`. An array counts as one value. */
  changed: string[];
}

/** One value that a field has had. The values are `undefined` where there was none. */
export interface FieldVersion extends Period {
  field: string;
  previous: unknown;
  value: unknown;
  next: unknown;
}

export interface PruneOptions {
  /** Drop what had stopped being true by then. */
  before?: Moment;
  /** Keep this many of each entry's newest versions, however old. */
  keep?: number;
}

const millisecondsOf = (moment: unknown): number =>
  typeof moment === 'string' && !/^\d{4}-\d\d-\d\d/.test(moment)
    ? NaN
    : new Date(moment as Moment).getTime();

const MOMENT: is.Expectation = {
  expected: 'a Date, milliseconds since 1970, or an ISO 8601 date',
  accepts: (moment) =>
    (types.isDate(moment) || typeof moment === 'number' || typeof moment === 'string') &&
    !Number.isNaN(millisecondsOf(moment)),
};
const PRUNE_OPTIONS = is.required(
  is.group<PruneOptions>({ before: MOMENT, keep: is.wholeNumber(1) }),
);

export function versionsOf(table: Table, id: number): Version[] {
  checkId(id);
  const rows = table.connection
    .statement<{ event: HistoryEvent; at: number; json: string | null }>(
      `SELECT event, at, json FROM ${historyOf(table)} WHERE entry = ? ORDER BY version`,
    )
    .all(id);
  const entryAt = (position: number): Entry | null => parse(rows[position]?.json);
  return rows.map(({ event, at }, position) => {
    const [previous, entry] = [entryAt(position - 1), entryAt(position)];
    const end = rows[position + 1]?.at;
    return {
      event,
      validFrom: new Date(at),
      validTo: end === undefined ? null : new Date(end),
      previous,
      entry,
      next: entryAt(position + 1),
      changed: changedPaths(previous ?? {}, entry ?? {}).filter((path) => path !== 'id'),
    };
  });
}

/** @param field Default: every field that has changed. */
export function fieldVersionsOf(table: Table, id: number, field?: string): FieldVersion[] {
  if (field !== undefined) is.checkArgument('The field', is.text, field);
  const all: FieldVersion[] = [];
  const current = new Map<string, FieldVersion>();
  for (const { event, validFrom, entry, previous, changed } of versionsOf(table, id)) {
    // A value also ends when the object around it is replaced.
    for (const path of field === undefined ? new Set([...changed, ...current.keys()]) : [field]) {
      const [before, value] = [getIn(previous ?? {}, path), getIn(entry ?? {}, path)];
      if (isEqual(before, value)) continue;
      Object.assign(current.get(path) ?? {}, { next: value, validTo: validFrom });
      const version = { field: path, event, validFrom, validTo: null, previous: before, value };
      current.set(path, { ...version, next: undefined });
      all.push(current.get(path) as FieldVersion);
    }
  }
  return all;
}

export function entryAsOf(table: Table, id: number, moment: Moment): Entry | null {
  checkId(id);
  is.checkArgument('The time', MOMENT, moment);
  const sql = `SELECT json FROM ${historyOf(table)} WHERE entry = ? AND at <= ? ORDER BY version DESC LIMIT 1`;
  return parse(table.connection.column<string | null>(sql).get(id, millisecondsOf(moment)));
}

/** @returns How many versions went. The current version of an entry that exists always stays. */
export function prune(table: Table, options: PruneOptions): number {
  is.checkOptions(PRUNE_OPTIONS, options);
  const { before, keep } = options;
  if (before === undefined && keep === undefined) {
    throw new ValidationError('Say what to prune, with "before", "keep" or both.');
  }
  const history = historyOf(table);
  const sql = `DELETE FROM ${history} WHERE version IN (
    SELECT version FROM (
      SELECT version, row_number() OVER newest AS place,
        coalesce(lag(at) OVER newest, iif(json IS NULL, at, NULL)) AS ended
      FROM ${history} WINDOW newest AS (PARTITION BY entry ORDER BY version DESC)
    ) WHERE ended <= ? AND place > ?)`;
  const limit = before === undefined ? Infinity : millisecondsOf(before);
  return table.write(() => table.connection.statement(sql).run(limit, keep ?? 0).changes);
}

function historyOf({ record, connection, name }: Table): string {
  const history = historyTableOf(record.prefix);
  if (connection.tableNamed(history)) return history;
  throw new ValidationError(`The table ${named(name)} has no history. Give it "history: true".`);
}

function parse(json: string | null | undefined): Entry | null {
  return json ? (JSON.parse(json) as Entry) : null;
}

/** Looks inside an object that comes or goes too, so that each path is listed the same way. */
function changedPaths(before: is.Fields, after: is.Fields): string[] {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])].flatMap((key) => {
    const [old, now] = [childOf(before, key), childOf(after, key)];
    if (isEqual(old, now)) return [];
    const [oldFields = {}, newFields = {}] = [old, now];
    const inner =
      is.isObject(oldFields) && is.isObject(newFields) ? changedPaths(oldFields, newFields) : [];
    return inner.length > 0 ? inner.map((path) => `${key}.${path}`) : [key];
  });
}
