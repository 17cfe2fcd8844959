import { castArray } from 'lodash';
import { foldCase, VALUE_LIST, valueList } from '../sql/functions';
import type { Operands } from './operands';
import type { Fragment } from './run';

/** A longer list is bound as one value, since SQLite limits their number. */
const INLINE_VALUES = 16;

/** A condition on one value. Like SQL's own, it is neither true nor false for a null. */
export interface Test extends Fragment {
  /** Set if it must also hold for null, which an array index does not store. */
  readonly orNull?: boolean;
}

type Operator = (column: string, given: unknown, read: Operands) => Test;

export const isAlwaysTrue = (sql: string): boolean => /^(true|AND|[() ])*$/.test(sql);

export function joined(operator: 'AND' | 'OR', parts: readonly Fragment[]): Fragment {
  if (parts.length === 1) return parts[0] as Fragment;
  // So that a caller can tell that there is no condition.
  const always = operator === 'OR' && parts.find(({ sql }) => isAlwaysTrue(sql));
  if (always) return always;
  if (parts.length === 0) return { sql: operator === 'AND' ? 'true' : 'false', values: [] };
  return {
    sql: `(${parts.map(({ sql }) => sql).join(` ${operator} `)})`,
    values: parts.flatMap(({ values }) => values),
  };
}

export function not({ sql, values }: Fragment): Fragment {
  return { sql: `NOT (${sql})`, values };
}

const equals: Operator = (column, given, read) => {
  const readings = Array.from(castArray(given)).flatMap((item) => read.readings(item));
  const values = readings.filter((value) => value !== null);
  const orNull = values.length < readings.length;
  if (values.length === 0) return { sql: 'false', values, orNull };
  return values.length > INLINE_VALUES
    ? { sql: `${column} IN ${VALUE_LIST}`, values: [valueList(values)], orNull }
    : { sql: `${column} IN (${values.map(() => '?').join(', ')})`, values, orNull };
};

// SQLite sorts every number before the empty string, which keeps numbers and text apart here.
const compare =
  (sign: '<' | '<=' | '>' | '>='): Operator =>
  (column, given, read) => {
    const { text, number } = read.bounds(given);
    const test = `${column} ${sign} ?`;
    const isUpward = sign.startsWith('>');
    const [near, far] = isUpward ? [number, text] : [text, number];
    if (near === undefined) return { sql: test, values: [far] };
    const nearKind = `${column} ${isUpward ? '<' : '>='} ''`;
    return far === undefined
      ? { sql: `(${test} AND ${nearKind})`, values: [near] }
      : { sql: `(${test} AND (${nearKind} OR ${test}))`, values: [near, far] };
  };

const between: Operator = (column, given, read) => {
  if (!Array.isArray(given) || given.length !== 2) throw read.refuse('a list of two values', given);
  return joined('AND', [
    compare('>=')(column, given[0], read),
    compare('<=')(column, given[1], read),
  ]);
};

const TEXT_TESTS = {
  equals: (column: string, text: string): Fragment => ({ sql: `${column} = ?`, values: [text] }),
  contains: (column: string, text: string): Fragment => ({
    sql: `(${column} >= '' AND instr(${column}, ?) > 0)`,
    values: [text],
  }),
  // A range can use the index. No UTF-8 has the byte f8, so it sorts after every continuation.
  startsWith: (column: string, text: string): Fragment => ({
    sql: `(${column} >= ? AND ${column} < ? || x'f8')`,
    values: [text, text],
  }),
  endsWith: (column: string, text: string): Fragment => ({
    sql: `ripple_ends_with(${column}, ?)`,
    values: [text],
  }),
};

const textual =
  (name: keyof typeof TEXT_TESTS, ignoresCase: boolean): Operator =>
  (column, given, read) =>
    joined(
      'OR',
      Array.from(castArray(given), (item) =>
        ignoresCase
          ? TEXT_TESTS[name](`ripple_fold_case(${column})`, foldCase(read.text(item)))
          : TEXT_TESTS[name](column, read.text(item)),
      ),
    );

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ['$eq', equals],
  ['$in', equals],
  ['$lt', compare('<')],
  ['$lte', compare('<=')],
  ['$gt', compare('>')],
  ['$gte', compare('>=')],
  ['$between', between],
  ['$eqi', textual('equals', true)],
  ['$contains', textual('contains', false)],
  ['$containsi', textual('contains', true)],
  ['$startsWith', textual('startsWith', false)],
  ['$startsWithi', textual('startsWith', true)],
  ['$endsWith', textual('endsWith', false)],
  ['$endsWithi', textual('endsWith', true)],
]);

/** Operators that hold where another does not. */
export const NEGATIONS: ReadonlyMap<string, string> = new Map([
  ['$ne', '$eq'],
  ['$notIn', '$in'],
  ['$nei', '$eqi'],
  ['$notContains', '$contains'],
  ['$notContainsi', '$containsi'],
]);
