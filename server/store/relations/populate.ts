import { isObject, type Fields } from '../input/expectations';
import { mapAt, valuesAt } from '../json/paths';
import { entriesById } from '../query/by-id';
import type { Table } from '../table';
import { relatedId } from '../write/index-values';
import { resolvePath } from './path';

/** Replaces ids in place, with one query per hop. An id whose entry is gone stays. */
export function populate(
  table: Table,
  entries: readonly unknown[],
  paths: readonly string[],
): void {
  const routes = paths.map((path) => resolvePath(table, path));
  for (const hops of routes) {
    let holders = entries;
    for (const { index, to } of hops) {
      const ids = valuesAt(holders, index.segments)
        .filter((value) => !isObject(value))
        .map((value) => relatedId(index.field, value));
      const found = ids.length > 0 ? entriesById(to, ids) : undefined;
      const reached = new Set<unknown>();
      const fill = (value: unknown): unknown => {
        const entry = isObject(value) ? value : (found?.get(value as number) ?? value);
        reached.add(entry);
        return entry;
      };
      mapAt(holders, index.segments, fill, true);
      holders = [...reached];
    }
  }
}

export function depopulate(table: Table, entries: readonly Fields[]): void {
  // A trial first, so that a bad value leaves no entry half done.
  for (const entry of entries) depopulated(table, entry);
  for (const entry of entries) depopulated(table, entry, true);
}

/** With ids in place of related entries. */
export function depopulated(table: Table, entry: Fields, inPlace = false): Fields {
  let result = entry;
  for (const { field, segments } of table.definition.relations) {
    result = mapAt(result, segments, (value) => relatedId(field, value), inPlace);
  }
  return result;
}
