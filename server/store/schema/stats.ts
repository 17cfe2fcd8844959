import { JsonTableError } from '../error';
import type { Connection } from '../sql/connection';
import { historyTableOf, quote } from '../sql/names';
import type { TableMetadata } from '../types/options';
import { searchTablesOf } from './alter';
import { allRecords } from './catalog';
import type { TableRecord } from './layout';

export interface TableStats {
  name: string;
  entries: number;
  /** Rows of history. */
  versions: number;
  /** With its indexes, search and history. */
  bytes: number;
}

export interface StoreStats {
  file: string;
  bytes: number;
  /** What `compact` would give back at least. */
  freeBytes: number;
  tables: TableStats[];
}

export function metadataOf({ name, createdAt, layout, metadata }: TableRecord): TableMetadata {
  return {
    name,
    createdAt,
    key: [...layout.key],
    fieldIndexes: layout.indexes.map(({ field, array, unique, references }) => {
      return { field, array, unique, foreignKey: references };
    }),
    search: [...layout.search],
    history: layout.history,
    metadata: JSON.parse(metadata) as TableMetadata['metadata'],
  };
}

/** Reads every page of the file. */
export function statsOf(connection: Connection): StoreStats {
  const number = (sql: string, ...values: unknown[]): number =>
    connection.column<number>(sql).get(...values) ?? 0;
  return connection.transactions.read(() => ({
    file: connection.db.name,
    bytes: sizeOf(connection),
    freeBytes: number(
      'SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size',
    ),
    tables: allRecords(connection).map(({ name, prefix }) => {
      const history = connection.tableNamed(historyTableOf(prefix));
      return {
        name,
        entries: number(`SELECT count(*) FROM ${quote(name)}`),
        versions: history ? number(`SELECT count(*) FROM ${history}`) : 0,
        bytes: number(
          `SELECT sum((SELECT pgsize FROM dbstat('main', 1) AS pages WHERE pages.name = part.name))
           FROM sqlite_schema AS part WHERE tbl_name = ? OR instr(tbl_name, ?) = 1`,
          name,
          `${prefix}_`,
        ),
      };
    }),
  }));
}

/** Rewrites the file without its free pages. */
export function compact(connection: Connection): { bytesBefore: number; bytesAfter: number } {
  const { db } = connection;
  if (db.inTransaction) throw new JsonTableError('The store cannot be compacted in a transaction.');
  const bytesBefore = sizeOf(connection);
  for (const words of allRecords(connection).flatMap(searchTablesOf)) {
    db.exec(`INSERT INTO ${words} (${words}) VALUES ('optimize')`);
  }
  db.exec('VACUUM; PRAGMA wal_checkpoint(TRUNCATE)');
  return { bytesBefore, bytesAfter: sizeOf(connection) };
}

function sizeOf(connection: Connection): number {
  const sql = 'SELECT page_count * page_size FROM pragma_page_count, pragma_page_size';
  return connection.column<number>(sql).get() ?? 0;
}
