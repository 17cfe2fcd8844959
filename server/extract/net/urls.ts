import { RefusedError } from '../errors';

export const MAX_URL_LENGTH = 2048;

/** Not `host:8080`, which only looks like one. */
const HAS_SCHEME = /^[a-z][a-z\d+.-]*:(?!\d+(?:[/?#]|$))/i;

/**
 * What to try for a URL as someone typed it: without a scheme, HTTPS and then HTTP.
 *
 * @throws {RefusedError}
 */
export function candidatesOf(typed: string): URL[] {
  const text = typed.trim();
  if (text.length > MAX_URL_LENGTH)
    throw new RefusedError(`A URL can have ${MAX_URL_LENGTH} characters.`);
  const bare = text.replace(/^\/\//, '');
  const texts = HAS_SCHEME.test(text) ? [text] : [`https://${bare}`, `http://${bare}`];
  const urls = /^[/.?#]/.test(bare)
    ? []
    : texts.filter((one) => URL.canParse(one)).map((one) => new URL(one));
  if (urls.length === 0) throw new RefusedError('It is not a web address.');
  if (!urls.every(isWeb)) throw new RefusedError('Only http and https addresses are visited.');
  return urls;
}

export function isWeb({ protocol }: URL): boolean {
  return protocol === 'http:' || protocol === 'https:';
}

/** The same for spellings of one URL, such as with and without the last slash after a host. */
export function normalUrl(typed: string): string {
  const text = typed.trim().slice(0, MAX_URL_LENGTH + 1);
  return /^https?:/i.test(text) && text.length <= MAX_URL_LENGTH && URL.canParse(text)
    ? new URL(text).href
    : text;
}
