import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { ValidationError } from '../error';
import { named } from '../input/describe';

/** How many bytes `encodingOf` wants to see. */
export const HEAD_BYTES = 4;

/**
 * A file is split while it is still in code units, one character for each. Only then is each piece
 * decoded, so that bad bytes spoil one line, and that line's number is known.
 */
export interface Encoding {
  readonly name: string;
  readonly unitBytes: 1 | 2;
  /** The length of the byte-order mark. */
  readonly skip: number;
  units(bytes: Buffer): string;
  /** `undefined` if the units are not text in this encoding. */
  decode(units: string): string | undefined;
}

const NON_ASCII = /[\x80-\xff]/;

const utf8 = (skip: number): Encoding => ({
  name: 'UTF-8',
  unitBytes: 1,
  skip,
  units: (bytes) => bytes.toString('latin1'),
  decode(units) {
    if (!NON_ASCII.test(units)) return units;
    const bytes = Buffer.from(units, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : undefined;
  },
});

const utf16 = (isBigEndian: boolean, skip: number): Encoding => ({
  name: 'UTF-16',
  unitBytes: 2,
  skip,
  units: (bytes) => (isBigEndian ? Buffer.from(bytes).swap16() : bytes).toString('utf16le'),
  decode: (units) => (/\p{Cs}/u.test(units) ? undefined : units),
});

function legacy(name: string): Encoding {
  return {
    ...utf8(0),
    name,
    decode(units) {
      const decoder = new TextDecoder(name, { fatal: true });
      try {
        // Unless it streams, Node 20 decodes windows-1252 as Latin-1, and loses € and curly quotes.
        return decoder.decode(Buffer.from(units, 'latin1'), { stream: true }) + decoder.decode();
      } catch {
        return undefined;
      }
    },
  };
}

/** What the file says of itself comes before what the caller says. */
export function encodingOf(head: Buffer, label = 'utf-8'): Encoding {
  const asked = standardName(label);
  const start = head.toString('hex', 0, HEAD_BYTES);
  if (/^(fffe0000|0000|..000000)/.test(start)) throw unreadable('is UTF-32, or not text');
  if (/^(1f8b|504b0304)/.test(start)) throw unreadable('is compressed');
  if (start.startsWith('efbbbf')) return utf8(3);
  if (/^(fffe|feff)/.test(start)) return utf16(start.startsWith('fe'), 2);
  // JSON starts with an ASCII character, half of which is a zero in UTF-16.
  if (/^(00|..00)/.test(start)) return utf16(start.startsWith('00'), 0);
  if (asked.startsWith('utf-16')) return utf16(asked.endsWith('be'), 0);
  return asked === 'utf-8' ? utf8(0) : legacy(asked);
}

function standardName(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch (cause) {
    throw new ValidationError(`There is no encoding ${named(label)}.`, { cause });
  }
}

function unreadable(reason: string): ValidationError {
  return new ValidationError(`The file ${reason}. Import takes JSON in UTF-8 or UTF-16.`, {
    code: 'import',
  });
}
