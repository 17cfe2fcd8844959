import { castArray } from 'lodash';
import * as builtIn from '../../store/transform';
import type {
  FieldIndex,
  JsonTableOptions,
  SearchField,
  TransformName,
} from '../../store/types/options';
import type { IndexRecord } from '../types';

/** A record lies one level down in its entry, so that it can have an `id` of its own. */
export interface StoredRecord {
  record: IndexRecord;
  /** `''` for none, since a key needs a value. */
  locale: string;
}

export const RECORDS = 'records';
export const KEY = ['record.documentId', 'locale'] as const;

export function storedPath(field: string): string {
  return `record.${field}`;
}

/** A message of the store, as the index's user would put it. */
export function inRecordTerms(message: string, subject = 'The index'): string {
  return message
    .replaceAll('"record.', '"')
    .replace(new RegExp(`^(The table )?"${RECORDS}"`), subject)
    .replace(/ Did you mean "(id|locale)"\?$/, '');
}

export function tableOptionsOf(
  fieldIndexes: readonly FieldIndex[],
  search: readonly SearchField[],
): JsonTableOptions {
  return {
    key: KEY,
    fieldIndexes: fieldIndexes.map((index) => ({
      ...index,
      field: storedPath(index.field),
      transform: castArray(index.transform ?? []).map(byName),
    })),
    search: search.map((one) =>
      typeof one === 'string' ? storedPath(one) : { ...one, field: storedPath(one.field) },
    ),
  };
}

/** Whether the options survive as JSON, which they do unless a transform is the app's own. */
export function isPortable({ fieldIndexes = [] }: JsonTableOptions): boolean {
  return castArray(fieldIndexes).every(({ transform = [] }) =>
    castArray(transform).every((one) => typeof one === 'string'),
  );
}

function byName<T>(transform: T): T | TransformName {
  const name = Object.entries(builtIn).find(([, one]) => one === transform)?.[0];
  return (name as TransformName | undefined) ?? transform;
}
