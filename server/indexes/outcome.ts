import type { IndexRecord, RecordKey } from './types';

/** What an index should hold for one entry: a record, an error, or with neither, nothing. */
export interface Outcome {
  readonly key: RecordKey;
  readonly record?: IndexRecord;
  readonly error?: string;
}

export function keyText({ documentId, locale }: RecordKey): string {
  return `${locale ?? ''} ${documentId}`;
}

export function keyOf({ documentId, locale }: RecordKey): RecordKey {
  return { documentId, locale };
}
