import { ValidationError } from '../error';
import { describe, messageOf } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';

/** @throws {ValidationError} If the text is no object, or `JSON.parse` would change it unasked. */
export function parseEntry(text: string): Fields {
  let entry: unknown;
  try {
    entry = JSON.parse(text);
  } catch (cause) {
    throw new ValidationError(`It is not valid JSON: ${messageOf(cause)}.`, { cause });
  }
  if (!isObject(entry)) throw new ValidationError(`It is ${describe(entry)}, not an object.`);
  const loss = lossIn(text);
  if (loss) throw new ValidationError(loss);
  return entry;
}

/** Goes over valid JSON for keys that come twice, and numbers that do not fit. */
function lossIn(json: string): string | undefined {
  const open: Set<string>[] = [];
  const token = /["{}]|-?\d[\d.eE+-]*/g;
  for (let match = token.exec(json); match; match = token.exec(json)) {
    const [text] = match;
    if (text === '{') open.push(new Set());
    else if (text === '}') open.pop();
    else if (text === '"') {
      const end = endOfString(json, match.index);
      let next = (token.lastIndex = end);
      while (json.charCodeAt(next) <= 32) next += 1;
      if (json[next] !== ':') continue;
      const quoted = json.slice(match.index, end);
      const key = quoted.includes('\\') ? (JSON.parse(quoted) as string) : quoted.slice(1, -1);
      if (open.at(-1)?.has(key)) return `It has the key ${describe(key)} twice.`;
      open.at(-1)?.add(key);
    } else if (!fits(text)) {
      return `The number ${text.slice(0, 60)} does not fit a JavaScript number. Write it as a string.`;
    }
  }
  return undefined;
}

function endOfString(json: string, start: number): number {
  for (let quote = json.indexOf('"', start + 1); ; quote = json.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (json[quote - 1 - backslashes] === '\\') backslashes += 1;
    if (backslashes % 2 === 0) return quote + 1;
  }
}

/** A fraction is a measurement, and may be rounded. A whole number may be an identifier. */
function fits(digits: string): boolean {
  const value = Number(digits);
  if (!Number.isFinite(value)) return false;
  if (value === 0) return !/^[^eE]*[1-9]/.test(digits);
  return Number.isSafeInteger(value) || /[.eE]/.test(digits) || String(value) === digits;
}
