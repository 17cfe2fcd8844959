import { types } from 'node:util';
import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import type { Index } from '../schema/definition';
import { sqlValue, type SqlValue } from '../sql/functions';
import { isScalar, transformed, type Scalar } from '../write/index-values';

const DECIMAL = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const SPELLS_OTHER = /^(-?\d|true$|false$)/;

/** Reads the values in a filter on one field. */
export class Operands {
  constructor(
    private readonly index: Index,
    private readonly operator: string,
  ) {}

  /**
   * The indexed values that `given` may stand for. Fields have no declared type, and a query string
   * has only text, so "1979" and "true" also stand for the number and the boolean.
   */
  readings(given: unknown): SqlValue[] {
    const value = this.scalar(given);
    const isPlain = typeof value !== 'string' || !SPELLS_OTHER.test(value);
    if (isPlain && !this.index.transform) return [sqlValue(value)];
    const candidates = [value];
    if (value === 'true' || value === 'false') candidates.push(value === 'true');
    if (typeof value === 'string' && DECIMAL.test(value)) {
      // Too many digits for a number: rounded, it would stand for another value.
      if (Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER) candidates.push(Number(value));
    }
    const readings: SqlValue[] = [];
    let refusal: unknown;
    for (const candidate of candidates) {
      try {
        readings.push(sqlValue(transformed(this.index, candidate)));
      } catch (error) {
        refusal ??= error;
      }
    }
    if (readings.length > 0) return readings;
    if (value === null) return [null];
    // An index that takes only booleans holds them as these numbers.
    if ([0, 1, '0', '1'].includes(value as number)) return this.readings(Number(value) === 1);
    throw refusal;
  }

  /** The text and the number to compare with. At least one is set. */
  bounds(given: unknown): { text?: string; number?: SqlValue } {
    const readings = given === null ? [] : this.readings(given).filter((one) => one !== null);
    if (readings.length === 0) throw this.refuse('a string, number, boolean or date', given);
    return {
      text: readings.find((one) => typeof one === 'string'),
      number: readings.find((one) => typeof one !== 'string'),
    };
  }

  text(given: unknown): string {
    const value = this.scalar(given);
    if (value === null) throw this.refuse('text', given);
    return String(transformed(this.index, String(value)) ?? '');
  }

  flag(given: unknown): boolean {
    if (given === true || given === 'true') return true;
    if (given === false || given === 'false') return false;
    throw this.refuse('true or false', given);
  }

  refuse(expected: string, given: unknown): ValidationError {
    return new ValidationError(
      `${this.operator} on ${named(this.index.field)} takes ${expected}, not ${describe(given)}.`,
      { code: 'value' },
    );
  }

  private scalar(given: unknown): Scalar {
    const value = types.isDate(given) ? (given.toJSON() ?? NaN) : given;
    if (isScalar(value)) return value;
    throw this.refuse('a string, number, boolean, date or null', given);
  }
}
