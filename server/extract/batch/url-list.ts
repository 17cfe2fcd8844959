import { readFile, stat } from 'node:fs/promises';
import { describe, messageOf } from '../../store/input/describe';
import { isObject } from '../../store/input/expectations';
import { encodingOf } from '../../store/transfer/encoding';
import type { UrlInput } from '../types';

const MAX_FILE_BYTES = 100 * 1024 * 1024;

/** @throws For the first line or item that is wrong, before anything is visited. */
export async function readUrls(urls: string | readonly UrlInput[]): Promise<UrlInput[]> {
  if (typeof urls !== 'string') return urls.map((url, at) => checked(url, `URL ${at + 1}`));
  if ((await stat(urls)).size > MAX_FILE_BYTES)
    throw new Error('A file of URLs can have 100 MiB. Split it.');
  const bytes = await readFile(urls);
  const encoding = encodingOf(bytes);
  const end = bytes.length - (bytes.length % encoding.unitBytes);
  const lines = encoding.units(bytes.subarray(encoding.skip, end)).split(/\r\n?|\n/);
  return lines.flatMap((units, at) => {
    const place = `Line ${at + 1} of ${urls}`;
    const line = encoding.decode(units)?.trim();
    if (line === undefined) throw new Error(`${place} is not ${encoding.name} text.`);
    if (!/^["{]|^\[(?![\da-f:.]*:[\da-f:.]*\])/i.test(line)) return line === '' ? [] : line;
    try {
      return checked(JSON.parse(line), place);
    } catch (cause) {
      throw cause instanceof SyntaxError
        ? new Error(`${place} is not valid JSON: ${messageOf(cause)}`, { cause })
        : cause;
    }
  });
}

function checked(url: unknown, place: string): UrlInput {
  if (typeof (isObject(url) ? url.url : url) === 'string') return url as UrlInput;
  throw new TypeError(`${place} must be a URL, or an object with a "url", not ${describe(url)}.`);
}
