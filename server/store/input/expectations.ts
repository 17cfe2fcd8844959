import { ValidationError } from '../error';
import { describe, named } from './describe';
import { didYouMean } from './suggest';

/** What an argument or option must be. An option may always be `undefined`, unless `required`. */
export interface Expectation {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  readonly required?: boolean;
  readonly choices?: readonly string[];
  /** For an object, or each object of a list: its options. Others are refused. */
  readonly keys?: ReadonlyMap<string, Expectation>;
  readonly requiredKeys?: readonly string[];
}

export type Fields = Record<string, unknown>;

/** An object of named values, from any realm and of any class: no array, date, map or promise. */
export function isObject(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    Object.prototype.toString.call(value) === '[object Object]'
  );
}

export const isText = (value: unknown): value is string =>
  typeof value === 'string' && value !== '';
export const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

export const anything: Expectation = { expected: 'anything', accepts: () => true };
export const text: Expectation = { expected: 'a string that is not empty', accepts: isText };
export const anyText: Expectation = {
  expected: 'a string',
  accepts: (value) => typeof value === 'string',
};
export const flag: Expectation = {
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean',
};
export const callback: Expectation = {
  expected: 'a function',
  accepts: (value) => typeof value === 'function',
};
export const nothing: Expectation = { expected: 'null', accepts: (value) => value === null };
export const list: Expectation = { expected: 'an array', accepts: Array.isArray };
export const object: Expectation = { expected: 'an object', accepts: isObject };

export const positiveNumber: Expectation = {
  expected: 'a number above 0',
  accepts: (value) => Number.isFinite(value) && Number(value) > 0,
};

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): Expectation {
  return {
    expected: `a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ''}`,
    accepts: (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  };
}

export function oneOf(...choices: string[]): Expectation {
  return {
    expected: choices.map(named).join(' or '),
    accepts: (value) => choices.includes(value as string),
    choices,
  };
}

export function either(first: Expectation, second: Expectation): Expectation {
  return {
    ...first,
    ...second,
    expected: `${first.expected}, or ${second.expected}`,
    accepts: (value) => first.accepts(value) || second.accepts(value),
  };
}

export function oneOrMore(item: Expectation): Expectation {
  return {
    ...item,
    expected: `${item.expected}, or a list of them`,
    accepts: (value) =>
      Array.isArray(value) ? Array.from(value).every(item.accepts) : item.accepts(value),
  };
}

export function required(expectation: Expectation): Expectation {
  return { ...expectation, required: true };
}

export function group<T>(options: Record<keyof T, Expectation>): Expectation {
  const keys = new Map(Object.entries<Expectation>(options));
  const requiredKeys = [...keys.keys()].filter((key) => keys.get(key)?.required);
  return { ...object, keys, requiredKeys };
}

/** A sentence on the first thing that is wrong with `options`. */
export function findFault(expectation: Expectation, options: unknown): string | undefined {
  return faultIn(expectation, options, '', expectation);
}

/** @throws {ValidationError} */
export function checkOptions(expectation: Expectation, options: unknown): void {
  const fault = faultIn(expectation, options, '', expectation);
  if (fault) throw new ValidationError(fault);
}

/** @throws {ValidationError} */
export function checkArgument(subject: string, expectation: Expectation, value: unknown): void {
  if (!expectation.accepts(value)) throw new ValidationError(mismatch(subject, expectation, value));
}

function faultIn(
  expectation: Expectation,
  value: unknown,
  path: string,
  root: Expectation,
): string | undefined {
  if (value === undefined && !expectation.required) return undefined;
  if (!expectation.accepts(value)) {
    return mismatch(path ? `The option "${path}"` : 'The options', expectation, value);
  }
  const { keys, requiredKeys = [] } = expectation;
  if (!keys) return undefined;
  for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
    if (!isObject(item)) continue;
    const given = Object.keys(item);
    for (const key of requiredKeys.length > 0 ? [...given, ...requiredKeys] : given) {
      const inner = keys.get(key);
      if (inner && !inner.keys && inner.accepts(item[key])) continue;
      const name = path ? `${path}.${key}` : key;
      const fault = inner
        ? faultIn(inner, item[key], name, root)
        : `There is no option ${named(name)}.${didYouMean(key, namesIn(root, ''))}`;
      if (fault) return fault;
    }
  }
  return undefined;
}

function mismatch(
  subject: string,
  { expected, choices = [] }: Expectation,
  value: unknown,
): string {
  const hint = typeof value === 'string' ? didYouMean(value, choices) : '';
  return `${subject} must be ${expected}, not ${describe(value)}.${hint}`;
}

function namesIn({ keys }: Expectation, prefix: string): string[] {
  return [...(keys ?? [])].flatMap(([key, inner]) => [
    prefix + key,
    ...namesIn(inner, `${prefix}${key}.`),
  ]);
}
