import { fault, type Feedback } from '../core/issue';
import type { Step } from '../core/schema';
import { checking, converting, expectCount } from './builtin';

export type Ordered = number | bigint | Date;
type Like<Limit> = Limit extends Date ? Date : number | bigint;

function comparing(operator: string, limit: Ordered): string | undefined {
  return Number.isFinite(limit) ? `$ ${operator} ${limit as number}` : undefined;
}

export function min<T extends Ordered>(limit: Like<NoInfer<T>>, feedback?: Feedback): Step<T> {
  const failure = fault('min', '{label} must be at least {min}', feedback, { min: limit });
  return checking((value) => value >= limit, failure, comparing('>=', limit));
}

export function max<T extends Ordered>(limit: Like<NoInfer<T>>, feedback?: Feedback): Step<T> {
  const failure = fault('max', '{label} must be at most {max}', feedback, { max: limit });
  return checking((value) => value <= limit, failure, comparing('<=', limit));
}

export function greaterThan<T extends Ordered>(
  limit: Like<NoInfer<T>>,
  feedback?: Feedback,
): Step<T> {
  return checking(
    (value) => value > limit,
    fault('greater_than', '{label} must be greater than {limit}', feedback, { limit }),
  );
}

export function lessThan<T extends Ordered>(limit: Like<NoInfer<T>>, feedback?: Feedback): Step<T> {
  return checking(
    (value) => value < limit,
    fault('less_than', '{label} must be less than {limit}', feedback, { limit }),
  );
}

export function integer<T extends number>(feedback?: Feedback): Step<T> {
  const failure = fault('integer', '{label} must be a whole number', feedback);
  return checking<T>(Number.isInteger, failure, 'Number.isInteger($)');
}

/** By decimal digits, so 0.3 is a multiple of 0.1. */
export function multipleOf<T extends number | bigint>(
  step: number | bigint,
  feedback?: Feedback,
): Step<T> {
  if (!(step > 0 && step < Infinity))
    throw new TypeError(`multipleOf() takes a positive number, not ${step}.`);
  const unit = toDecimal(step);
  function divides(value: T): boolean {
    const { digits, exponent } = toDecimal(value);
    const common = Math.min(exponent, unit.exponent);
    return (
      (digits * 10n ** BigInt(exponent - common)) %
        (unit.digits * 10n ** BigInt(unit.exponent - common)) ===
      0n
    );
  }
  return checking(
    divides,
    fault('multiple_of', '{label} must be a multiple of {step}', feedback, { step }),
  );
}

/** Halves go away from zero, by decimal digits: 1.005 becomes 1.01. */
export function round(decimals = 0): Step<number> {
  expectCount('round', decimals);
  return converting((value) => {
    const { digits, exponent } = toDecimal(Math.abs(value));
    if (exponent >= -decimals) return value;
    const unit = 10n ** BigInt(-decimals - exponent);
    const rounded = Number(`${(digits + unit / 2n) / unit}e-${decimals}`);
    return value < 0 && rounded > 0 ? -rounded : rounded;
  });
}

/** The value as it is written: `digits` times ten to the `exponent`. */
function toDecimal(value: number | bigint): { digits: bigint; exponent: number } {
  const [mantissa = '', power = '0'] = String(value).split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}
