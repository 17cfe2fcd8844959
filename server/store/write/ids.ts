import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import { checkArgument, isObject, object, wholeNumber, type Fields } from '../input/expectations';
import type { Table } from '../table';

/** No entry has the id 0, but it is no error to look for it. */
const ID = wholeNumber(0);
const ENTRY_ID = wholeNumber(1);

export function checkId(id: unknown): asserts id is number {
  checkArgument('An id', ID, id);
}

export function idList(ids: unknown): number[] {
  const isList = typeof ids === 'object' && ids !== null && Symbol.iterator in ids;
  const list: unknown[] = isList ? [...(ids as Iterable<unknown>)] : [ids];
  for (const id of list) checkId(id);
  return list as number[];
}

export function entryList(entries: unknown): Fields[] {
  const list: unknown[] = Array.isArray(entries) ? [...(entries as unknown[])] : [entries];
  for (const entry of list) if (!isObject(entry)) checkArgument('An entry', object, entry);
  return list as Fields[];
}

export function idOf({ id }: Fields): number {
  if (!ENTRY_ID.accepts(id)) checkArgument('The id of an entry', ENTRY_ID, id);
  return id as number;
}

export function hasId({ id }: Fields): boolean {
  return id !== undefined && id !== null;
}

export interface Ownership {
  /** Nobody will look at the objects again, so they need not be kept until the commit. */
  readonly areDisposable?: boolean;
}

/** Sets the ids of the program's own objects, and takes them back if the write fails. */
export function assignIds(
  table: Table,
  entries: readonly Fields[],
  ids: readonly number[],
  { areDisposable }: Ownership,
): void {
  let assigned = 0;
  if (!areDisposable)
    table.connection.transactions.onRollback(() => {
      for (const entry of entries.slice(0, assigned)) Reflect.deleteProperty(entry, 'id');
    });
  for (const entry of entries) {
    if (hasId(entry)) {
      throw new ValidationError(
        `A new entry must have no id, but one has ${describe(entry.id)}. Use createWithId or update.`,
      );
    }
    if (!Reflect.set(entry, 'id', ids[assigned])) {
      throw new ValidationError('An entry is frozen, so it cannot be given its id.');
    }
    assigned += 1;
  }
}

/** Ids are never used twice, so the last one is kept in the catalog. */
export function takeIds(table: Table, count: number): number[] {
  const { connection, name, sqlName } = table;
  const last = connection
    .column<number>(
      `SELECT max(last_id, coalesce((SELECT max(id) FROM ${sqlName}), 0)) FROM _ripple_tables WHERE name = ?`,
    )
    .get(name) as number;
  if (!Number.isSafeInteger(last + count)) {
    throw new ValidationError(`The table ${named(name)} has no ids left.`, { code: 'limit' });
  }
  reserveIds(table, [last + count]);
  return Array.from({ length: count }, (_, offset) => last + offset + 1);
}

export function reserveIds({ connection, name }: Table, ids: readonly number[]): void {
  const highest = ids.reduce((max, id) => Math.max(max, id), 0);
  connection
    .statement('UPDATE _ripple_tables SET last_id = max(last_id, ?) WHERE name = ?')
    .run(highest, name);
}
