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

/** As text for another thread, which is several times as fast as cloning. A record holds its own key. */
export function packOutcomes(outcomes: readonly Outcome[]): string {
  return JSON.stringify(outcomes.map((outcome) => outcome.record ?? [outcome]));
}

export function unpackOutcomes(text: string): Outcome[] {
  return (JSON.parse(text) as (IndexRecord | [Outcome])[]).map((item) =>
    Array.isArray(item) ? item[0] : { key: item, record: item },
  );
}
