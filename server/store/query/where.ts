import { types } from 'node:util';
import { ValidationError } from '../error';
import { describe, messageOf } from '../input/describe';
import { isObject } from '../input/expectations';
import { ID_INDEX, type Index } from '../schema/definition';
import { sqlValue, VALUE_LIST, valueList } from '../sql/functions';
import { arrayTableOf } from '../sql/names';
import type { Table } from '../table';
import { isScalar, relatedId, transformed, type Scalar } from '../write/index-values';
import type { Fragment } from './run';
import { keywordOf, parseWhere, type Piece } from './where-syntax';
import { targetsIn } from './where-targets';

const CACHED_CONDITIONS = 200;

interface Compiled {
  readonly sql: string;
  /** By placeholder: the index that it is compared with, or else that of ids, which changes nothing. */
  readonly targets: readonly Index[];
  /** By SQL parameter: a placeholder, or all those of an `IN` list, which are bound as one. */
  readonly parameters: readonly (number | readonly number[])[];
}

const caches = new WeakMap<object, Map<string, Compiled>>();

/** @returns Also the bind values as they were transformed. */
export function whereCondition(
  table: Table,
  where: string,
  given: readonly unknown[],
): Fragment & { bindValues: unknown[] } {
  const { sql, targets, parameters } = compiledFor(table, where);
  if (given.length !== targets.length) {
    throw new ValidationError(
      `The condition ${describe(where)} has ${targets.length} placeholders, but ${given.length} bind values.`,
    );
  }
  const bindValues = targets.map((index, position) => {
    const value = given[position];
    return Array.isArray(value) ? value.map((item) => operand(index, item)) : operand(index, value);
  });
  const values = parameters.map((slots) => {
    if (typeof slots !== 'number') {
      return valueList(slots.flatMap((slot) => bindValues[slot] ?? null).map(sqlValue));
    }
    const value = bindValues[slots] ?? null;
    if (!Array.isArray(value)) return sqlValue(value);
    throw new ValidationError(`Bind value ${slots + 1} is an array, which only IN (?) takes.`);
  });
  return { sql, values, bindValues };
}

function operand(index: Index, given: unknown): Scalar {
  let value = given;
  if (typeof given === 'object' && given !== null) {
    if (types.isDate(given)) value = given.toJSON() ?? NaN;
    else if (index.target && isObject(given)) value = relatedId(index.field, given);
  } else if (typeof given === 'bigint' && Number.isSafeInteger(Number(given)))
    value = Number(given);
  if (isScalar(value)) return index.transform ? transformed(index, value) : value;
  throw new ValidationError(
    `A bind value must be a string, number, boolean, date or null, not ${describe(given)}.`,
    { code: 'value' },
  );
}

function compiledFor(table: Table, where: string): Compiled {
  const { record } = table;
  let cache = caches.get(record);
  if (!cache) caches.set(record, (cache = new Map<string, Compiled>()));
  let compiled = cache.get(where);
  if (!compiled) {
    if (cache.size >= CACHED_CONDITIONS) cache.clear();
    cache.set(where, (compiled = compile(table, where)));
  }
  return compiled;
}

function compile(table: Table, where: string): Compiled {
  const { pieces, slots } = parseWhere(where);
  const parameters: (number | number[])[] = [];
  const arrays = new Set<Index>();

  const write = (list: readonly Piece[]): string => {
    const parts = list.map((piece, at) => writePiece(piece, keywordOf(list[at - 1])));
    parts.forEach((part, at) => {
      const opensPredicate = at === 2 || ['AND', 'OR'].includes(keywordOf(list[at - 3]));
      if (part !== VALUE_LIST || !opensPredicate || list[at - 2]?.kind !== 'field') return;
      // This says nothing new, but shows SQLite that a join may start from the array's index.
      const column = parts[at - 2] ?? '';
      parts[at - 2] = `(${column} = ${column} AND ${column}`;
      parts[at] += ')';
    });
    return parts.join(' ');
  };
  const writePiece = (piece: Piece, before: string): string => {
    if (piece.kind === 'sql') return piece.text;
    if (piece.kind === 'field') {
      const index = table.index(piece.name);
      if (index.array) arrays.add(index);
      return index.array ? `${index.column}.value` : index.column;
    }
    const listed = before === 'IN' ? slotList(piece) : undefined;
    if (listed) {
      parameters.push(listed);
      return VALUE_LIST;
    }
    if (piece.kind === 'group') return `(${write(piece.pieces)})`;
    parameters.push(piece.position);
    return '?';
  };
  const condition = write(pieces) || 'true';

  // Joined, so that all that is said of an array field is said of one of its items.
  const joins = [...arrays].map(
    ({ field, column }) =>
      ` LEFT JOIN ${arrayTableOf(table.record.prefix, field)} AS ${column} ON ${column}.entry = id`,
  );
  const sql =
    joins.length === 0
      ? `(${condition})`
      : `id IN (SELECT id FROM ${table.sqlName}${joins.join('')} WHERE (${condition}))`;
  checkSyntax(table, where, sql);
  const fields = targetsIn(pieces);
  const targets = Array.from({ length: slots }, (_, position) => {
    const field = fields.get(position);
    return field === undefined ? ID_INDEX : table.index(field);
  });
  return { sql, targets, parameters };
}

/** The placeholders of `(?, ?, …)`, if it holds nothing else. */
function slotList(piece: Piece): number[] | undefined {
  const pieces = piece.kind === 'group' ? piece.pieces : [piece];
  const isList = pieces.every((one, at) => (at % 2 ? keywordOf(one) === ',' : one.kind === 'slot'));
  if (!isList || pieces.length % 2 === 0) return undefined;
  return pieces.flatMap((one) => (one.kind === 'slot' ? [one.position] : []));
}

function checkSyntax(table: Table, where: string, sql: string): void {
  try {
    table.connection.db.prepare(`SELECT id FROM ${table.sqlName} WHERE ${sql}`);
  } catch (cause) {
    const isUnknown = messageOf(cause).startsWith('no such column');
    throw new ValidationError(
      `The condition ${describe(where)} is not valid: ${messageOf(cause)}.${isUnknown ? ' Write an indexed field in double quotes, and text in single quotes.' : ''}`,
      { code: isUnknown ? 'unknown_field' : 'argument', cause },
    );
  }
}
