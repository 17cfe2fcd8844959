/** What is left of a projection's pattern at some depth of an entry. */
export interface Pattern {
  readonly segments: readonly string[];
  /** It began with `*.`, and applies at every depth. */
  readonly anywhere: boolean;
  /** It has no wildcard. */
  readonly exact: boolean;
}

export function parsePattern(text: string): Pattern {
  const anywhere = text.startsWith('*.');
  const segments = text.slice(anywhere ? 2 : 0).split('.');
  return { segments, anywhere, exact: !text.includes('*') };
}

export interface Step {
  /** The patterns that end at this key. */
  readonly ending: Pattern[];
  /** What is left of those that name something below it. */
  readonly deeper: Pattern[];
  /** Those that apply at every depth. */
  readonly roaming: Pattern[];
}

/** A key with dots takes up as many segments. */
export function step(patterns: readonly Pattern[], key: string): Step {
  const result: Step = { ending: [], deeper: [], roaming: [] };
  const parts = key.split('.');
  for (const pattern of patterns) {
    const { segments, anywhere } = pattern;
    if (anywhere) result.roaming.push(pattern);
    const span = Math.min(parts.length, segments.length);
    const spans = segments.slice(0, span).every((segment, at) =>
      // The last segment must match all the rest of the key.
      matches(segment, at === span - 1 ? parts.slice(at).join('.') : (parts[at] ?? '')),
    );
    if (!spans) continue;
    if (span === segments.length) result.ending.push(pattern);
    else result.deeper.push({ ...pattern, segments: segments.slice(span), anywhere: false });
  }
  return result;
}

/** `*` stands for any text. Taking the first fit for each part needs no backtracking. */
function matches(glob: string, key: string): boolean {
  if (!glob.includes('*')) return glob === key;
  const [head = '', ...middle] = glob.split('*');
  const tail = middle.pop() ?? '';
  let at = key.startsWith(head) ? head.length : -1;
  for (const part of middle) {
    const found = at < 0 ? -1 : key.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && key.length - tail.length >= at && key.endsWith(tail);
}
