import { messageOf } from '../input/describe';
import type { Table } from '../table';

/** SQL and the values of its placeholders. */
export interface Fragment {
  readonly sql: string;
  readonly values: readonly unknown[];
  /** For a condition: a faster `FROM … WHERE …` that selects the same, with the same values. */
  readonly source?: string;
}

/** The first column of each row. */
export function rowsOf<Value>(table: Table, sql: string, values: readonly unknown[]): Value[] {
  return run(table, sql, values, () => table.connection.column<Value>(sql).all(...values));
}

export function firstOf<Value>(table: Table, sql: string, value: unknown): Value | undefined {
  return run(table, sql, [value], () => table.connection.column<Value>(sql).get(value));
}

export function recordsOf<Row>(table: Table, sql: string, values: readonly unknown[]): Row[] {
  return run(table, sql, values, () => table.connection.statement<Row>(sql).all(...values));
}

function run<T>(table: Table, sql: string, values: readonly unknown[], query: () => T): T {
  table.ensureReady();
  table.debug('query', sql, values);
  try {
    return query();
  } catch (error) {
    throw /^no such (table|column)/.test(messageOf(error)) ? table.outOfStep(error) : error;
  }
}
