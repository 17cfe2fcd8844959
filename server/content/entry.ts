import type { Model } from './model';

export type Status = 'draft' | 'published';

/** One stored version of a document. */
export interface EntryRef {
  /** The row id. It changes when the entry is republished or its draft is discarded. */
  id: number;
  documentId: string;
  /** `null` for a type that is not localized. */
  locale: string | null;
  /** `'published'` for a type without Draft & Publish. */
  status: Status;
}

export interface Entry extends Readonly<EntryRef> {
  readonly uid: string;
  /** Equal for two rows that are the same entry, whatever their ids. */
  readonly key: string;
}

/** An attribute holds a scalar, `Entry[]` for a link, or `Part[]` for components. */
export type Values = Record<string, unknown>;

export interface Part {
  readonly uid: string;
  readonly id: number;
  readonly values: Values;
}

/** Some of an entry's attributes at one moment. */
export interface Snapshot {
  readonly entry: Entry;
  readonly values: Values;
}

export const IDENTITY_ATTRIBUTES = ['id', 'documentId', 'locale', 'publishedAt'] as const;

export function toEntry(model: Model, row: Values): Entry {
  const id = Number(row.id);
  const documentId = row.documentId as string;
  const locale = model.localized ? ((row.locale as string | null | undefined) ?? null) : null;
  const status: Status = model.draftAndPublish && row.publishedAt === null ? 'draft' : 'published';
  const entry = { uid: model.uid, id, documentId, locale, status, key: '' };
  entry.key = entryKey(entry);
  return entry;
}

export function entryKey(entry: Omit<Entry, 'key'>): string {
  return `${versionKey(entry)}|${entry.status}`;
}

/** Equal for the draft and the published version of one document in one locale. */
export function versionKey({ uid, documentId, id, locale }: Omit<Entry, 'key'>): string {
  // Rows inserted by hand may lack a document id, and must not all count as one document.
  return `${uid}|${documentId || `#${id}`}|${locale}`;
}

/** Equal for the same row of the same type. */
export function rowKey({ uid, id }: { uid: string; id: number }): string {
  return `${uid} ${id}`;
}

export function toRef({ id, documentId, locale, status }: Readonly<EntryRef>): EntryRef {
  return { id, documentId, locale, status };
}

/** The identity that `entry` has once `data` is written to its row. */
export function withData(model: Model, entry: Entry, data: Values): Entry {
  const row: Values = { ...entry, publishedAt: entry.status === 'draft' ? null : true };
  for (const name of IDENTITY_ATTRIBUTES) if (data[name] !== undefined) row[name] = data[name];
  return toEntry(model, row);
}

/** The values that can be row ids, as numbers. */
export function toRowIds(values: readonly unknown[]): number[] {
  return values
    .filter((value) => typeof value === 'number' || (typeof value === 'string' && value !== ''))
    .map(Number)
    .filter(Number.isSafeInteger);
}
