import type { Database } from 'better-sqlite3';
import { ValidationError } from '../error';
import { named } from '../input/describe';
import { ALL_RECORDS, parseRecord, type StoredRecord } from '../schema/layout';
import { arrayTableOf, columnOf, quote } from './names';

/** Where the ids of a relation with a foreign key are kept. */
export interface Reference {
  readonly owner: string;
  readonly field: string;
  readonly target: string;
  /** Selects `entry` and `value`. */
  readonly links: string;
}

export function referencesIn(records: readonly StoredRecord[]): Reference[] {
  return records.map(parseRecord).flatMap(({ name, prefix, layout }) =>
    layout.indexes.flatMap(({ field, array, references }) => {
      if (references === null) return [];
      const links = array
        ? arrayTableOf(prefix, field)
        : `(SELECT id AS entry, ${columnOf(field)} AS value FROM ${quote(name)})`;
      return [{ owner: name, field, target: references, links }];
    }),
  );
}

export function danglingError(
  { owner, field, target }: Omit<Reference, 'links'>,
  { entry, value }: { entry: number; value: number },
): ValidationError {
  return new ValidationError(
    `The relation ${named(field)} of entry ${entry} in ${named(owner)} would point to entry ${value} of ${named(target)}, which would not exist.`,
    { code: 'relation' },
  );
}

/** SQLite says only that some key failed. This reads every relation to find which. */
export function explainViolation(db: Database): ValidationError | undefined {
  const has = db.prepare("SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?");
  if (!has.get('_ripple_tables')) return undefined;
  for (const reference of referencesIn(db.prepare<[], StoredRecord>(ALL_RECORDS).all())) {
    const { links, target } = reference;
    const isMissing = has.get(target) ? `value NOT IN (SELECT id FROM ${quote(target)})` : 'true';
    const link = db
      .prepare<[], { entry: number; value: number }>(
        `SELECT entry, value FROM ${links} WHERE value IS NOT NULL AND ${isMissing} LIMIT 1`,
      )
      .get();
    if (link) return danglingError(reference, link);
  }
  return undefined;
}
