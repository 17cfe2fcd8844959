import { ValidationError } from '../error';
import { describe, messageOf, named } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';
import { valueAt, valuesAt } from '../json/paths';
import type { Definition, Index } from '../schema/definition';
import { sqlValue, type SqlValue } from '../sql/functions';

export type Scalar = string | number | boolean | null;

export function isScalar(value: unknown): value is Scalar {
  return (
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    value === null ||
    Number.isFinite(value)
  );
}

/** A value of an entry or of a query, as the index holds it. */
export function transformed({ field, transform }: Index, value: unknown): Scalar {
  let result = value;
  try {
    if (transform) result = transform(value);
  } catch (cause) {
    throw new ValidationError(
      `The transform of ${named(field)} failed on ${describe(value)}: ${messageOf(cause)}`,
      { code: 'value', cause },
    );
  }
  if (isScalar(result)) return result;
  const hint = Array.isArray(result) && !transform ? ' Give its index "array: true".' : '';
  throw new ValidationError(
    `The index on ${named(field)} takes strings, numbers, booleans and null, not ${describe(result)}${transform ? ', which its transform returned' : ''}.${hint}`,
    { code: 'value' },
  );
}

export function columnValue({ key }: Definition, index: Index, data: Fields): SqlValue {
  const given = valueAt(data, index.segments) ?? null;
  const value = indexed(index, given);
  if ((given === null || value === null) && key.includes(index)) {
    throw new ValidationError(`The key field ${named(index.field)} has no value.`, {
      code: 'value',
    });
  }
  return value;
}

export function arrayValues(index: Index, data: Fields): SqlValue[] {
  return valuesAt(data, index.segments)
    .map((value) => indexed(index, isOpaque(index, value) ? JSON.stringify(value) : value))
    .filter((value) => value !== null);
}

/** The id that a relation's value stands for. */
export function relatedId(field: string, value: unknown): number {
  const id = isObject(value) ? value.id : value;
  if (Number.isSafeInteger(id) && Number(id) >= 0) return id as number;
  throw new ValidationError(
    `The relation ${named(field)} takes an id, an entry that has one, or null, not ${describe(value)}.`,
    { code: 'relation' },
  );
}

/** The fields that SQLite's "UNIQUE constraint failed" is about. */
export function duplicateFields({ indexes }: Definition, error: unknown): Index[] {
  return [...indexes.values()].filter(({ column }) => messageOf(error).includes(column));
}

/** An array of objects may be indexed as a whole, if only to find the entries that have any. */
function isOpaque({ target, transform }: Index, value: unknown): boolean {
  return typeof value === 'object' && target === undefined && !transform;
}

function indexed(index: Index, value: unknown): SqlValue {
  const isLink = index.target !== undefined && value !== null && !Array.isArray(value);
  return sqlValue(isLink ? relatedId(index.field, value) : transformed(index, value));
}
