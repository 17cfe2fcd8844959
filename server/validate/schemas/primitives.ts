import { fault, isDate, type Feedback, type IssueOptions } from '../core/issue';
import { defineSchema, type Schema } from '../core/schema';
import { isAbsent, refusal } from '../core/type-faults';
import { compileDateFormat, isAmbiguousDate, readIsoDate } from '../text/dates';
import { readBigint, readBoolean, readNumber, type DecimalMark } from '../text/numbers';

type With<Options> = Feedback | (IssueOptions & Options);

function optionsOf<Options>(given: With<Options> | undefined): Partial<Options> {
  return (typeof given === 'object' ? given : {}) as Partial<Options>;
}

/** In form and string modes it drops surrounding spaces, unless `trim` is `false`. */
export function string(options?: With<{ trim?: boolean }>): Schema<string, string> {
  const { trim = true } = optionsOf<{ trim?: boolean }>(options);
  const refuse = refusal('text', options);
  return defineSchema(
    (input, run) => {
      if (typeof input !== 'string') return refuse(input, run);
      return trim && run.typed ? input.trim() : input;
    },
    { passes: 'typeof $ === "string"' },
  );
}

/** A finite number. `decimal` is the mark that typed numbers use; the default is a point. */
export function number(options?: With<{ decimal?: DecimalMark }>): Schema<number, number> {
  const { decimal = '.' } = optionsOf<{ decimal?: DecimalMark }>(options);
  const refuse = refusal('a number', options);
  const [other, own] = decimal === '.' ? ['comma', 'point'] : ['point', 'comma'];
  const faults = {
    ambiguous: fault(
      'ambiguous_number',
      `{label} is ambiguous: the ${other} in "{value}" could mark decimals or thousands. Use a ${own} for decimals, and nothing for thousands`,
    ),
    imprecise: fault('imprecise_number', '{label} has too many digits to be stored exactly'),
  };
  return defineSchema(
    (input, run) => {
      if (Number.isFinite(input)) return input;
      const read = typeof input === 'string' && run.typed ? readNumber(input, decimal) : undefined;
      if (typeof read === 'string') return run.fail(faults[read], input);
      return read ?? refuse(input, run);
    },
    { passes: 'Number.isFinite($)' },
  );
}

export function bigint(feedback?: Feedback): Schema<bigint, bigint> {
  const refuse = refusal('a whole number', feedback);
  return defineSchema((input, run) => {
    if (typeof input === 'bigint') return input;
    if (run.mode === 'strict') return refuse(input, run);
    if (Number.isSafeInteger(input)) return BigInt(input as number);
    return (
      (typeof input === 'string' ? readBigint(run.typed ? input.trim() : input) : undefined) ??
      refuse(input, run)
    );
  });
}

export function boolean(feedback?: Feedback): Schema<boolean, boolean> {
  const refuse = refusal('true or false', feedback);
  return defineSchema(
    (input, run) => {
      if (typeof input === 'boolean') return input;
      return (
        (typeof input === 'string' && run.typed ? readBoolean(input) : undefined) ??
        refuse(input, run)
      );
    },
    { passes: 'typeof $ === "boolean"' },
  );
}

/**
 * A valid `Date`. Outside strict mode also ISO 8601 text, and with `format` text in that format, in
 * any mode. A time without an offset is UTC.
 */
export function date(feedback?: Feedback): Schema<Date, Date>;
export function date(options: IssueOptions & { format: string }): Schema<Date, Date | string>;
export function date(options?: With<{ format?: string }>): Schema<Date> {
  const { format } = optionsOf<{ format?: string }>(options);
  const read = format === undefined ? readIsoDate : compileDateFormat(format);
  const refuse = refusal('a date', options);
  const refuseText = refusal('a real date, written as {format}', options, 'date_format', {
    format: format ?? 'YYYY-MM-DD',
  });
  const ambiguous = fault(
    'ambiguous_date',
    '{label} is ambiguous: "{value}" could start with the day or the month. Write it as YYYY-MM-DD',
  );
  return defineSchema((input, run) => {
    if (isDate(input) && !Number.isNaN(input.getTime())) return input;
    if (typeof input !== 'string' || (format === undefined && run.mode === 'strict'))
      return refuse(input, run);
    const text = run.typed ? input.trim() : input;
    if (format === undefined && isAmbiguousDate(text)) return run.fail(ambiguous, input);
    return read(text) ?? refuseText(input, run);
  });
}

function ofType<T>(
  expected: string,
  accepts: (input: unknown) => boolean,
  feedback?: Feedback,
): Schema<T, T> {
  const refuse = refusal(expected, feedback);
  return defineSchema((input, run) => (accepts(input) ? input : refuse(input, run)));
}

export function symbol(feedback?: Feedback): Schema<symbol, symbol> {
  return ofType('a symbol', (input) => typeof input === 'symbol', feedback);
}

type AnyFunction = (...args: never[]) => unknown;

export function functionSchema(feedback?: Feedback): Schema<AnyFunction, AnyFunction> {
  return ofType('a function', (input) => typeof input === 'function', feedback);
}

export function nullSchema(feedback?: Feedback): Schema<null, null> {
  return ofType('null', (input) => input === null, feedback);
}

export function undefinedSchema(feedback?: Feedback): Schema<undefined, undefined> {
  const wrong = fault('type', '{label} must be undefined', feedback);
  return defineSchema((input, run) => (input === undefined ? input : run.fail(wrong, input)));
}

export function unknown(): Schema {
  return defineSchema((input) => input);
}

/** A field that must not be given. An empty form field, or a stored `null`, is not given. */
export function absent(feedback?: Feedback): Schema<undefined, undefined> {
  const present = fault('absent', '{label} must not be given', feedback);
  return defineSchema((input, run) =>
    isAbsent(input, run) ? undefined : run.fail(present, input),
  );
}
