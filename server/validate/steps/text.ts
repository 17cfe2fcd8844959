import { fault, type Feedback, type IssueOptions } from '../core/issue';
import type { Step } from '../core/schema';
import { checking, converting } from './builtin';

export function pattern<T extends string>(expression: RegExp, feedback?: Feedback): Step<T> {
  // With these flags a regular expression remembers where it stopped.
  const stateless = new RegExp(expression.source, expression.flags.replace(/[gy]/g, ''));
  const failure = fault('pattern', '{label} does not have the expected form', feedback, {
    pattern: String(expression),
  });
  return checking((value) => stateless.test(value), failure);
}

export function startsWith<T extends string>(start: string, feedback?: Feedback): Step<T> {
  return checking(
    (value) => value.startsWith(start),
    fault('starts_with', '{label} must start with "{start}"', feedback, { start }),
  );
}

export function endsWith<T extends string>(end: string, feedback?: Feedback): Step<T> {
  return checking(
    (value) => value.endsWith(end),
    fault('ends_with', '{label} must end with "{end}"', feedback, { end }),
  );
}

const MAILBOX_WORD = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;
const DOMAIN_LABEL = /^(?!-)[\p{L}\p{M}\p{N}-]{1,63}(?<!-)$/u;

function isEmail(text: string): boolean {
  if (text.length > 254) return false;
  const [mailbox = '', domain = '', ...more] = text.split('@');
  const labels = domain.split('.');
  return (
    more.length === 0 &&
    mailbox.length <= 64 &&
    mailbox.split('.').every((word) => MAILBOX_WORD.test(word)) &&
    labels.length > 1 &&
    labels.every((name) => DOMAIN_LABEL.test(name))
  );
}

/** `name@example.com`, in any script. Quoted names and bare hosts are refused. */
export function email<T extends string>(feedback?: Feedback): Step<T> {
  return checking<T>(isEmail, fault('email', '{label} must be an email address', feedback));
}

const MAX_URL_LENGTH = 8192;

/** A whole URL. Only `http` and `https` unless `protocols` says otherwise, so no `javascript:`. */
export function url<T extends string>(
  options?: Feedback | (IssueOptions & { protocols: readonly string[] }),
): Step<T> {
  const protocols =
    typeof options === 'object' && 'protocols' in options ? options.protocols : ['http', 'https'];
  function isUrl(text: string): boolean {
    // The URL parser would drop spaces and control characters, and supply missing slashes.
    if (text.length > MAX_URL_LENGTH || /[\s\p{Cc}\\]/u.test(text)) return false;
    try {
      const { protocol, host } = new URL(text);
      return (
        protocols.includes(protocol.slice(0, -1)) &&
        (host === '' || text.startsWith('//', protocol.length))
      );
    } catch {
      return false;
    }
  }
  return checking<T>(
    isUrl,
    fault('url', '{label} must be a whole URL ({protocols}), without spaces', options, {
      protocols,
    }),
  );
}

export function trim(): Step<string> {
  return converting((value) => value.trim());
}

export function lowercase(): Step<string> {
  return converting((value) => value.toLowerCase());
}

/** Empty text gives an empty list. */
export function split(separator: string | RegExp): Step<string, string[]> {
  return converting((value) => (value === '' ? [] : value.split(separator)));
}
