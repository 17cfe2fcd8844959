import type { Database } from 'better-sqlite3';
import { JsonTableError } from '../error';
import { describe } from '../input/describe';
import type { Connection } from '../sql/connection';
import { RESERVED, sqlName } from '../sql/names';
import {
  ALL_RECORDS,
  parseRecord,
  signatureOf,
  type StoredRecord,
  type TableRecord,
} from './layout';

const FORMAT_VERSION = 1;

export const CREATE_CATALOG: readonly string[] = [
  'CREATE TABLE _ripple_meta (key TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID',
  `INSERT INTO _ripple_meta VALUES ('format', ${FORMAT_VERSION})`,
  'CREATE TABLE _ripple_tables (name TEXT PRIMARY KEY, prefix TEXT NOT NULL, layout TEXT NOT NULL, signature TEXT NOT NULL, metadata TEXT NOT NULL, created_at TEXT NOT NULL, last_id INTEGER NOT NULL DEFAULT 0)',
  'CREATE TABLE _ripple_documents (name TEXT PRIMARY KEY, json TEXT NOT NULL)',
];

/**
 * Whether the store has been set up in this database. It only reads.
 *
 * @throws {JsonTableError} If that was done in a format that this release does not know.
 */
export function hasCatalog(db: Database): boolean {
  if (!db.open) throw new JsonTableError('The database is closed.');
  if (!db.prepare("SELECT 1 FROM sqlite_schema WHERE name = '_ripple_meta'").get()) return false;
  const format = db.prepare("SELECT value FROM _ripple_meta WHERE key = 'format'").pluck().get();
  if (Number(format) === FORMAT_VERSION) return true;
  throw new JsonTableError(
    `The store "${db.name}" has format ${describe(format)}, and this release of Ripple knows format ${FORMAT_VERSION}. Open it with a newer release. The file is unchanged.`,
  );
}

/** Call it in a write transaction. */
export function ensureCatalog({ db }: Connection): void {
  if (!hasCatalog(db)) for (const sql of CREATE_CATALOG) db.exec(sql);
}

export function storedRecords(connection: Connection): StoredRecord[] {
  return connection.statement<StoredRecord>(`${ALL_RECORDS} ORDER BY name`).all();
}

export function allRecords(connection: Connection): TableRecord[] {
  return hasCatalog(connection.db) ? storedRecords(connection).map(parseRecord) : [];
}

export function recordOf(connection: Connection, name: string): TableRecord | undefined {
  return allRecords(connection).find((record) => record.name === name);
}

export function saveRecord(connection: Connection, record: TableRecord): void {
  const { name, prefix, layout, metadata, createdAt } = record;
  connection
    .statement(
      `INSERT INTO _ripple_tables (name, prefix, layout, signature, metadata, created_at)
       VALUES (?, ?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET
         layout = excluded.layout, signature = excluded.signature, metadata = excluded.metadata`,
    )
    .run(name, prefix, JSON.stringify(layout), signatureOf(record), metadata, createdAt);
}

/** The first that is free: a renamed table still has the one that its old name would get. */
export function newPrefix(connection: Connection, name: string): string {
  const taken = new Set(allRecords(connection).map(({ prefix }) => prefix));
  for (let attempt = 0; ; attempt += 1) {
    const prefix = RESERVED + sqlName(name, `${attempt} ${name}`);
    if (!taken.has(prefix)) return prefix;
  }
}
