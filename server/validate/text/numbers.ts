export type DecimalMark = '.' | ',';

const NUMBER = /^[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const DIGITS_AND_MARKS = /^[+-]?[\d.,]+$/;

/** Reading a big integer takes more than linear time. */
const MAX_DIGITS = 1000;

/** `'ambiguous'` for digits with the other mark, which may be decimals or thousands. */
export function readNumber(
  typed: string,
  mark: DecimalMark,
): number | 'ambiguous' | 'imprecise' | undefined {
  const text = typed.trim().replace('\u2212', '-');
  if (text.includes(mark === '.' ? ',' : '.')) {
    return DIGITS_AND_MARKS.test(text) && /\d/.test(text) ? 'ambiguous' : undefined;
  }
  const plain = text.replace(',', '.');
  if (!NUMBER.test(plain)) return undefined;
  const value = Number(plain);
  if (INTEGER.test(plain) && !Number.isSafeInteger(value)) return 'imprecise';
  return Number.isFinite(value) ? value : undefined;
}

export function readBigint(text: string): bigint | undefined {
  return text.length <= MAX_DIGITS && INTEGER.test(text) ? BigInt(text) : undefined;
}

export function readBoolean(typed: string): boolean | undefined {
  const text = typed.trim().toLowerCase();
  if (['true', 'on', 'yes', '1'].includes(text)) return true;
  return ['false', 'off', 'no', '0'].includes(text) ? false : undefined;
}
