export type Path = readonly (string | number)[];

export interface Issue {
  /** Stays the same from release to release, unlike the message. */
  readonly code: string;
  readonly path: (string | number)[];
  readonly message: string;
}

export type Params = Readonly<Record<string, unknown>>;

export interface MessageFacts {
  readonly code: string;
  readonly path: Path;
  /** The field's label, or else its name. */
  readonly label: string;
  readonly value: unknown;
  readonly params: Params;
}

/** A template with `{label}`, `{value}`, `{path}` and the check's own parameters, or a function. */
export type Message = string | ((facts: MessageFacts) => string);

export interface IssueOptions {
  message?: Message;
  code?: string;
  /** More values for the message's template. */
  params?: Params;
  /** Reports the issue on each of these fields of the value: `['end']`, or `[['cast', 0, 'name']]`. */
  at?: readonly (string | Path)[];
}

/** The last argument of every check. */
export type Feedback = Message | IssueOptions;

/** One way to fail. It is made with the schema, so that failing allocates little. */
export interface Fault extends IssueOptions {
  readonly code: string;
  readonly byDefault: Message;
}

/** An issue whose path is still being built from the inside out. */
export interface Finding {
  fault: Fault;
  readonly value: unknown;
  readonly path: (string | number)[];
  label: string | undefined;
}

export function fault(
  code: string,
  byDefault: Message,
  feedback?: Feedback,
  params?: Params,
): Fault {
  const given = typeof feedback === 'object' ? feedback : { message: feedback };
  return {
    code: given.code ?? code,
    byDefault,
    message: given.message,
    params: { ...params, ...given.params },
    at: given.at,
  };
}

/** For a failure that has no more specific code. */
export function invalid(feedback?: Feedback): Fault {
  return fault('invalid', '{label} is not valid', feedback);
}

export function toIssue(finding: Finding, messages?: Readonly<Record<string, Message>>): Issue {
  const { fault: found, path, value } = finding;
  const { code, params = {} } = found;
  const translated = messages && Object.hasOwn(messages, code) ? messages[code] : undefined;
  const message = found.message ?? translated ?? found.byDefault;
  const label = finding.label ?? nameOf(path);
  const facts = { code, path, label, value, params };
  return {
    code,
    path,
    message: typeof message === 'string' ? fill(message, facts) : message(facts),
  };
}

function nameOf(path: Path): string {
  const last = path.at(-1);
  if (typeof last !== 'number') return last ?? 'Value';
  return path.length > 1 ? `Item ${last + 1} of ${nameOf(path.slice(0, -1))}` : `Item ${last + 1}`;
}

/** In one pass, so that braces in a user's value stay text. */
function fill(template: string, { label, path, value, params }: MessageFacts): string {
  return template.replace(/\{(\w+)\}/g, (placeholder, name: string) => {
    if (Object.hasOwn(params, name)) return show(params[name]);
    if (name === 'label') return label;
    if (name === 'path') return path.join('.');
    return name === 'value' ? show(value) : placeholder;
  });
}

const SHOWN_LENGTH = 200;

function show(value: unknown, nested = false): string {
  if (Array.isArray(value)) {
    if (nested) return 'a list';
    const items = value.slice(0, 20).map((item) => show(item, true));
    return items.join(', ') + (value.length > items.length ? ', …' : '');
  }
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid date' : value.toISOString();
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'an object';
  const text = String(value);
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
}

/** `instanceof` misses a date from another realm, such as a frame or a test sandbox. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || Object.prototype.toString.call(value) === '[object Date]';
}

/** A dotted path as an array. */
export function toPath(path: string | Path): (string | number)[] {
  if (typeof path !== 'string') return [...path];
  return path === '' ? [] : path.split('.').map((key) => (/^\d+$/.test(key) ? Number(key) : key));
}
