import type { Table } from '../table';

/** SQL and the values of its placeholders. */
export interface Fragment {
  readonly sql: string;
  readonly values: readonly unknown[];
}

/** The first column of each row. */
export function rowsOf<Value>(table: Table, sql: string, values: readonly unknown[]): Value[] {
  table.ensureReady();
  table.debug('query', sql, values);
  return table.connection.column<Value>(sql).all(...values);
}

export function firstOf<Value>(table: Table, sql: string, value: unknown): Value | undefined {
  table.ensureReady();
  table.debug('query', sql, [value]);
  return table.connection.column<Value>(sql).get(value);
}

export function recordsOf<Row>(table: Table, sql: string, values: readonly unknown[]): Row[] {
  table.ensureReady();
  table.debug('query', sql, values);
  return table.connection.statement<Row>(sql).all(...values);
}
