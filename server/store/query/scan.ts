import { project } from '../json/projection';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import type { ScanOptions } from '../types/queries';
import { recordsOf, rowsOf } from './run';
import { compileSelection, conditionOf } from './selection';

/**
 * Chunks of ids or of JSON, in the order of ids. No statement stays open between chunks, so the
 * program may write meanwhile. Entries with ids above those there at the start are left out, or a
 * loop that creates entries would never end.
 */
export function scan<Value>(
  table: Table,
  options: ScanOptions,
  column: 'id' | 'json',
): Generator<Value[], void> {
  const { sqlName } = table;
  const { chunkSize = 1000 } = options;
  // Outside the generator, so that a bad query is refused at the call.
  const { sql, values } = conditionOf(table, compileSelection(table, options));
  const query = `SELECT id, ${column} AS value FROM ${sqlName} WHERE id > ? AND id <= ? AND ${sql} ORDER BY id LIMIT +?`;
  function* chunks(): Generator<Value[], void> {
    const [end = 0] = rowsOf<number | null>(table, `SELECT max(id) FROM ${sqlName}`, []);
    for (let last = 0; ;) {
      const rows = recordsOf<{ id: number; value: Value }>(table, query, [
        last,
        end,
        ...values,
        chunkSize,
      ]);
      if (rows.length > 0) yield rows.map(({ value }) => value);
      if (rows.length < chunkSize) return;
      last = rows.at(-1)?.id ?? last;
    }
  }
  return chunks();
}

export function entriesOf(table: Table, options: ScanOptions): Generator<Entry, void> {
  const chunks = scan<string>(table, options, 'json');
  function* entries(): Generator<Entry, void> {
    for (const chunk of chunks) {
      const parsed = chunk.map((json) => JSON.parse(json) as Entry);
      project(table, parsed, options);
      yield* parsed;
    }
  }
  return entries();
}
