import { digest } from '../sql/names';

export interface IndexLayout {
  readonly field: string;
  readonly array: boolean;
  readonly unique: boolean;
  /** False for a field that is indexed only as a part of the key. */
  readonly indexed: boolean;
  /** The table that its foreign key points to. */
  readonly references: string | null;
  /** A digest of the transform's code. */
  readonly transform: string | null;
}

/** All that decides which SQL objects a table has. It is stored, as part of the file format. */
export interface Layout {
  readonly indexes: readonly IndexLayout[];
  readonly key: readonly string[];
  readonly search: readonly string[];
  readonly history: boolean;
}

export const EMPTY_LAYOUT: Layout = { indexes: [], key: [], search: [], history: false };

/** A table's row in the catalog. */
export interface TableRecord {
  readonly name: string;
  /** Starts the names of its other SQL objects. It outlasts a rename. */
  readonly prefix: string;
  readonly layout: Layout;
  readonly metadata: string;
  readonly createdAt: string;
}

export type StoredRecord = Omit<TableRecord, 'layout'> & { layout: string };

export const ALL_RECORDS =
  'SELECT name, prefix, layout, metadata, created_at AS createdAt FROM _ripple_tables';

export function parseRecord(row: StoredRecord): TableRecord {
  return { ...row, layout: JSON.parse(row.layout) as Layout };
}

/** Equal for two programs that can write to the table side by side. */
export function signatureOf({ prefix, layout }: Pick<TableRecord, 'prefix' | 'layout'>): string {
  return digest(JSON.stringify([prefix, layout]));
}
