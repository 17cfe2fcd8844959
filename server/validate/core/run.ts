import {
  fault,
  toIssue,
  toPath,
  type Fault,
  type Finding,
  type Issue,
  type Message,
} from './issue';

/**
 * How input is written. `strict`: as JavaScript values. `json`: dates and big integers as text.
 * `stored`: like `json`, with `null` for what is absent. `form`: everything as text. `string`: like
 * `form`, with lists separated by commas.
 */
export type Mode = 'strict' | 'json' | 'stored' | 'form' | 'string';

export interface ParseOptions {
  /** @default 'strict' */
  mode?: Mode;
  /** Which issues to report. @default 'all' */
  collect?: 'all' | 'first' | 'firstPerPath';
  /** Handed to every custom check and transform. */
  context?: unknown;
  /** Messages by issue code, in place of the built-in ones. */
  messages?: Readonly<Record<string, Message>>;
  /** How often a `lazy` schema may be nested, up to 250. @default 100 */
  maxDepth?: number;
  /** @default 100 */
  maxIssues?: number;
}

// A schema may come from another copy of this package, so nothing is told by a copy's own symbol or class.

/** Returned in place of a value: the run holds the reasons. */
export const FAILED: unique symbol = /* @__PURE__ */ Symbol.for('ripple.failed');
/** Returned in place of a value: the run holds a promise of the real outcome. */
export const PENDING: unique symbol = /* @__PURE__ */ Symbol.for('ripple.pending');

/** Gives a value, `FAILED` or `PENDING`. The same function serves sync and async calls. */
export type Runner = (input: unknown, run: Run) => unknown;

const TOO_DEEP = /* @__PURE__ */ fault(
  'too_deep',
  'The input is nested more than {maxDepth} levels deep, or contains itself',
);
const TOO_MANY = /* @__PURE__ */ fault(
  'too_many_issues',
  'There are more than {maxIssues} issues; the rest was not checked',
);

/** Unwinds a whole run: no union or fallback may try again on such input. */
export class TooDeep extends Error {
  override readonly name = 'RippleTooDeep';
}

/** The state of one validation. */
export class Run {
  readonly findings: Finding[] = [];
  mode: Mode;
  depth = 0;
  /** Outcomes of `lazy` schemas, by schema and input. */
  memo: Map<object, Map<unknown, unknown>> | undefined;
  // Boxed, so that a value that is itself a promise is not awaited.
  private pending: Promise<{ outcome: unknown }> | undefined;

  constructor(
    readonly options: ParseOptions,
    private readonly allowsAsync: boolean,
  ) {
    this.mode = options.mode ?? 'strict';
  }

  /** Whether values come as text that a person typed. */
  get typed(): boolean {
    return this.mode === 'form' || this.mode === 'string';
  }

  /** After a failure: whether to look no further. */
  get done(): boolean {
    return this.options.collect === 'first' || this.findings.length > this.maxIssues;
  }

  get maxDepth(): number {
    return this.options.maxDepth ?? 100;
  }

  private get maxIssues(): number {
    return this.options.maxIssues ?? 100;
  }

  fail(found: Fault, value: unknown): typeof FAILED {
    if (!found.at?.length) this.findings.push({ fault: found, value, path: [], label: undefined });
    else
      for (const path of found.at)
        this.findings.push({ fault: found, value, path: toPath(path), label: undefined });
    return FAILED;
  }

  /** Moves the findings since `mark` under `key`. */
  nest(mark: number, key: string | number): void {
    for (let index = mark; index < this.findings.length; index++)
      this.findings[index]?.path.unshift(key);
  }

  /** Goes on with `next` once `outcome` is no longer pending. */
  after(outcome: unknown, next: (settled: unknown) => unknown): unknown {
    return outcome === PENDING
      ? this.suspend(this.finish(), ({ outcome: settled }) => next(settled))
      : next(outcome);
  }

  /** Goes on with `next` once what a user's function returned has resolved. */
  await(result: unknown, next: (resolved: unknown) => unknown): unknown {
    if (typeof (result as Partial<PromiseLike<unknown>> | null | undefined)?.then !== 'function')
      return next(result);
    const promise = Promise.resolve(result);
    if (this.allowsAsync) return this.suspend(promise, next);
    promise.catch(() => undefined);
    throw new TypeError('This schema has an asynchronous step. Use parseAsync or safeParseAsync.');
  }

  /** The promise behind a `PENDING` outcome. */
  finish(): Promise<{ outcome: unknown }> {
    return this.pending as Promise<{ outcome: unknown }>;
  }

  issues(): Issue[] {
    const { collect, messages } = this.options;
    const { maxIssues } = this;
    let findings = this.findings.slice(0, collect === 'first' ? 1 : maxIssues);
    if (collect === 'firstPerPath') {
      const seen = new Set<string>();
      findings = findings.filter(({ path }) => seen.size < seen.add(JSON.stringify(path)).size);
    }
    const issues = findings.map((finding) => toIssue(finding, messages));
    const isCut = collect !== 'first' && this.findings.length > maxIssues;
    return isCut ? [...issues, this.limitIssue(TOO_MANY)] : issues;
  }

  depthIssue(): Issue {
    return this.limitIssue(TOO_DEEP);
  }

  private limitIssue(limit: Fault): Issue {
    const params = { maxDepth: this.maxDepth, maxIssues: this.maxIssues };
    return toIssue(
      { fault: { ...limit, params }, value: undefined, path: [], label: undefined },
      this.options.messages,
    );
  }

  private suspend<T>(promise: Promise<T>, next: (resolved: T) => unknown): typeof PENDING {
    this.pending = promise.then((resolved) => {
      const outcome = next(resolved);
      return outcome === PENDING ? this.finish() : { outcome };
    });
    return PENDING;
  }
}
