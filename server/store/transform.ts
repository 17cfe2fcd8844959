import asciiFolder from 'fold-to-ascii';
import { ValidationError } from './error';
import { describe } from './input/describe';
import { callback, checkArgument } from './input/expectations';
import { pipeline, type Transform } from './schema/pipeline';

export type { Transform };

const DANISH: Readonly<Record<string, string>> = {
  Æ: 'AE',
  æ: 'ae',
  Ø: 'OE',
  ø: 'oe',
  Å: 'Aa',
  å: 'aa',
};

/** One transform that passes a value through each of these in turn. */
export function combine(...transforms: Transform[]): (value: unknown) => unknown {
  for (const transform of transforms) checkArgument('A transform', callback, transform);
  return pipeline(transforms);
}

export function booleanToInteger(value: boolean | null): number | null {
  return expect('booleanToInteger', 'boolean', value) === null ? null : Number(value);
}

/** `null` stays `null`, and `undefined` becomes `''`. */
export function toString(value: unknown): string | null {
  if (value === undefined) return '';
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- any value is allowed
  return value === null ? null : String(value);
}

export function nullToString<T>(value: T | null, replacement = ''): T | string {
  return value === null ? replacement : value;
}

export function lowercase(value: string | null): string | null {
  return expect('lowercase', 'string', value)?.toLowerCase() ?? null;
}

export function trim(value: string | null): string | null {
  return expect('trim', 'string', value)?.trim() ?? null;
}

/**
 * Folds by Apache Lucene's table.
 *
 * @param fallback Replaces each character that has no ASCII form. By default it is kept.
 */
export function foldToAscii(value: string | null, fallback?: string): string | null {
  if (expect('foldToAscii', 'string', value) === null) return null;
  // An accent typed as a character of its own must fold like one that is part of its letter.
  const folded = asciiFolder.foldMaintaining(String(value).normalize('NFC'));
  return fallback === undefined ? folded : folded.replace(/\P{ASCII}/gu, () => fallback);
}

/** Like `foldToAscii`, but spells æ, ø and å as ae, oe and aa. */
export function foldToDanishAscii(value: string | null, fallback?: string): string | null {
  const spelled = expect('foldToDanishAscii', 'string', value)
    ?.normalize('NFC')
    .replace(/[ÆØÅæøå]/g, (letter) => DANISH[letter] ?? letter);
  return foldToAscii(spelled ?? null, fallback);
}

function expect<T>(transform: string, type: 'string' | 'boolean', value: T): T {
  if (value === null || typeof value === type) return value;
  throw new ValidationError(`${transform} takes a ${type} or null, not ${describe(value)}.`, {
    code: 'value',
  });
}
