import type { Database } from 'better-sqlite3';

/** What SQLite can compare and keep in an index. */
export type SqlValue = string | number | bigint | null;

/** Binds one JSON array. Unlike `json_each`, it reads every number exactly as JavaScript does. */
export const VALUE_LIST = '(SELECT value FROM ripple_list(?))';

/** The driver binds every number as a float, which `LIKE` and `||` would spell "1979.0". */
export function sqlValue(value: string | number | boolean | null): SqlValue {
  return typeof value === 'boolean' || Number.isSafeInteger(value)
    ? BigInt(value as number)
    : value;
}

export function valueList(values: readonly SqlValue[]): string {
  return JSON.stringify(values.map((value) => (typeof value === 'bigint' ? Number(value) : value)));
}

/** The same for every spelling of a word's case, also with ß and ς. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase();
}

/** Only queries use these, never the schema, so any SQLite tool can open the file. */
export function addFunctions(db: Database): void {
  const options = { deterministic: true, safeIntegers: false };
  db.function('ripple_fold_case', options, (value: unknown) =>
    typeof value === 'string' ? foldCase(value) : value,
  );
  db.function('ripple_ends_with', options, (value: unknown, end: unknown) =>
    value === null ? null : Number(typeof value === 'string' && value.endsWith(end as string)),
  );
  db.table('ripple_list', {
    columns: ['value'],
    parameters: ['items'],
    *rows(items: unknown) {
      for (const value of JSON.parse(items as string) as unknown[]) yield [value];
    },
  });
}

export function sqliteCodeOf(error: unknown): string {
  const { code } = Object(error) as { code?: unknown };
  return typeof code === 'string' && code.startsWith('SQLITE_') ? code : '';
}
