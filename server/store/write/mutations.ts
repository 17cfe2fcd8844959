import type { Fields } from '../input/expectations';
import { checkSynchronous, settledResult } from '../input/synchronous';
import { existingIds } from '../query/by-id';
import type { Table } from '../table';
import { assignIds, idOf, reserveIds, takeIds, type Ownership } from './ids';
import { perform, type Write } from './perform';

export type Preprocess = (entry: Fields, id: number) => unknown;

export function create(
  table: Table,
  entries: readonly Fields[],
  options: Ownership & { preprocess?: Preprocess },
): void {
  const { preprocess } = options;
  if (preprocess !== undefined) checkSynchronous('The second argument of create', preprocess);
  table.write((rows) => {
    const ids = takeIds(table, entries.length);
    assignIds(table, entries, ids, options);
    if (preprocess) {
      for (const entry of entries) settledResult('preprocess', preprocess(entry, idOf(entry)));
    }
    perform(table, rows, { operation: 'Create', ids, entries });
  });
}

export function createWithId(
  table: Table,
  entries: readonly Fields[],
  options?: Pick<Write, 'silent'>,
): void {
  const ids = entries.map(idOf);
  table.write((rows) => {
    reserveIds(table, ids);
    perform(table, rows, { operation: 'Create', ids, entries, ...options });
  });
}

export function update(table: Table, entries: readonly Fields[]): void {
  const ids = entries.map(idOf);
  table.write((rows) => perform(table, rows, { operation: 'Update', ids, entries }));
}

/** @returns How many of the entries there were. */
export function remove(table: Table, ids: readonly number[]): number {
  return table.write((rows) =>
    perform(table, rows, { operation: 'Delete', ids: existingIds(table, ids), entries: [] }),
  );
}
