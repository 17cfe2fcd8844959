import { fault, type Feedback } from '../core/issue';
import { defineSchema, defineStep, type Schema } from '../core/schema';
import { refusal } from '../core/type-faults';
import { readBigint, readBoolean, readNumber } from '../text/numbers';
import { pipe } from '../steps/pipe';
import { array } from './lists';

export type Literal = string | number | bigint | boolean | null;

export function literal<const T extends Literal>(value: T, feedback?: Feedback): Schema<T, T> {
  return choice([value], refusal('{values}', feedback, 'literal', { values: [value] }));
}

/** One of a list of values, or of the values of a TypeScript enum. */
export function oneOf<const T extends Literal>(
  values: readonly T[] | Readonly<Record<string, T>>,
  feedback?: Feedback,
): Schema<T, T> {
  const allowed = valuesOf(values);
  return choice(allowed, refusal('one of: {values}', feedback, 'one_of', { values: allowed }));
}

/** A list of such values, none of them twice. */
export function manyOf<const T extends Literal>(
  values: readonly T[] | Readonly<Record<string, T>>,
  feedback?: Feedback,
): Schema<T[], T[]> {
  const repeated = fault('repeated', '{label} has the same choice twice', feedback);
  return pipe(
    array(oneOf(values, feedback)),
    defineStep<T[]>(
      (items, run) => (new Set(items).size === items.length ? items : run.fail(repeated, items)),
      true,
    ),
  );
}

function valuesOf<T extends Literal>(values: readonly T[] | Readonly<Record<string, T>>): T[] {
  if (Array.isArray(values)) return [...(values as T[])];
  const members = values as Readonly<Record<string, T>>;
  // A numeric enum also maps its numbers back to their names.
  const isReverse = (key: string, value: T): boolean =>
    typeof value === 'string' &&
    typeof members[value] === 'number' &&
    String(members[value]) === key;
  return Object.entries(members).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}

function choice<T>(values: readonly T[], refuse: ReturnType<typeof refusal>): Schema<T, T> {
  const allowed = new Set<unknown>(values);
  return defineSchema(
    (input, run) => {
      if (allowed.has(input)) return input;
      if (typeof input !== 'string' || run.mode === 'strict') return refuse(input, run);
      const number = run.typed ? readNumber(input, '.') : undefined;
      const readings = run.typed
        ? [
            input.trim(),
            typeof number === 'number' ? number : undefined,
            readBigint(input.trim()),
            readBoolean(input),
          ]
        : [readBigint(input)];
      return readings.find((reading) => allowed.has(reading)) ?? refuse(input, run);
    },
    { values },
  );
}
