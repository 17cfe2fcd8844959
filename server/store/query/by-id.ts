import { ID_LIST } from '../sql/names';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import { firstOf, recordsOf, rowsOf } from './run';

export function jsonOf(table: Table, id: number): string | undefined {
  return firstOf<string>(table, table.selectById, id);
}

export function entryOf(table: Table, id: number | undefined): Entry | null {
  const json = id === undefined ? undefined : jsonOf(table, id);
  return json === undefined ? null : (JSON.parse(json) as Entry);
}

export function jsonById(table: Table, ids: readonly number[]): Map<number, string> {
  const sql = `SELECT id, json FROM ${table.sqlName} WHERE id IN ${ID_LIST}`;
  const rows = recordsOf<{ id: number; json: string }>(table, sql, [JSON.stringify(ids)]);
  return new Map(rows.map(({ id, json }) => [id, json]));
}

export function entriesById(table: Table, ids: readonly number[]): Map<number, Entry> {
  return new Map([...jsonById(table, ids)].map(([id, json]) => [id, JSON.parse(json) as Entry]));
}

/** In the given order, and each once. */
export function existingIds(table: Table, ids: readonly number[]): number[] {
  const sql = `SELECT id FROM ${table.sqlName} WHERE id IN ${ID_LIST}`;
  const found = new Set(rowsOf<number>(table, sql, [JSON.stringify(ids)]));
  return ids.filter((id) => found.delete(id));
}
