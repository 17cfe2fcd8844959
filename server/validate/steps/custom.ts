import { invalid, type Feedback } from '../core/issue';
import { FAILED, type Run } from '../core/run';
import { defineStep, stepInternalsOf, type Step } from '../core/schema';
import type { Next } from './pipe';

type Awaitable<T> = T | PromiseLike<T>;

/** The second argument of every custom function. */
export interface Tools<Context = unknown> {
  /** The option `context` of the call. */
  readonly context: Context;
}

export interface ReportingTools<Context = unknown> extends Tools<Context> {
  /** Adds an issue, which makes the step fail. */
  readonly report: (feedback: Feedback) => void;
}

type Predicate<T, Context> = (value: T, tools: Tools<Context>) => Awaitable<boolean>;

function toolsOf<Context>(run: Run): Tools<Context> {
  return { context: run.options.context as Context };
}

function test<T, Context>(
  predicate: Predicate<T, Context>,
  wanted: boolean,
  isCheck: boolean,
  feedback?: Feedback,
): Step<T, never> {
  const failure = invalid(feedback);
  return defineStep<T, never>(
    (value, run) =>
      run.await(predicate(value, toolsOf(run)), (holds) =>
        Boolean(holds) === wanted ? value : run.fail(failure, value),
      ),
    isCheck,
  );
}

/**
 * Fails unless `predicate` holds. The checks after it still run.
 *
 * @example
 * check(({ start, end }) => start < end, { message: 'The end must follow the start', at: ['end'] });
 */
export function check<T, Context = unknown>(
  predicate: Predicate<T, Context>,
  feedback?: Feedback,
): Step<T> {
  return test(predicate, true, true, feedback);
}

/** Like `check`, but what follows may rely on it: a failure ends the pipe, and a guard narrows. */
export function assert<T, Narrow extends T>(
  guard: (value: T) => value is Narrow,
  feedback?: Feedback,
): Step<T, Narrow>;
export function assert<T, Context = unknown>(
  predicate: Predicate<T, Context>,
  feedback?: Feedback,
): Step<T>;
export function assert<T, Context>(predicate: Predicate<T, Context>, feedback?: Feedback): Step<T> {
  return test(predicate, true, false, feedback);
}

/** The opposite of `assert`. A type guard takes its type away. */
export function refute<T, Narrow>(
  guard: (value: unknown) => value is Narrow,
  feedback?: Feedback,
): Step<T, Exclude<T, Narrow>>;
export function refute<T, Narrow extends T>(
  guard: (value: T) => value is Narrow,
  feedback?: Feedback,
): Step<T, Exclude<T, Narrow>>;
export function refute<T, Context = unknown>(
  predicate: Predicate<T, Context>,
  feedback?: Feedback,
): Step<T>;
export function refute<T, Context>(predicate: Predicate<T, Context>, feedback?: Feedback): Step<T> {
  return test(predicate, false, false, feedback);
}

function reporting<T, Context>(
  work: (value: T, tools: ReportingTools<Context>) => unknown,
  isCheck: boolean,
): Step<T, never> {
  return defineStep<T, never>((value, run) => {
    const mark = run.findings.length;
    const report = (feedback: Feedback): void => void run.fail(invalid(feedback), value);
    return run.await(work(value, { ...toolsOf<Context>(run), report }), (result) => {
      if (run.findings.length > mark) return FAILED;
      return isCheck ? value : result;
    });
  }, isCheck);
}

/** A check that reports any number of issues, on the value or on its fields. */
export function inspect<T, Context = unknown>(
  look: (value: T, tools: ReportingTools<Context>) => unknown,
): Step<T> {
  return reporting(look, true);
}

/** Replaces the value. It must not change the value it is given. */
export function transform<T, Output, Context = unknown>(
  convert: (value: T, tools: ReportingTools<Context>) => Output,
): Step<T, Awaited<Output>> {
  return reporting(convert, false);
}

/** Runs `step` if `predicate` holds, and otherwise leaves the value as it is. */
export function when<T, Narrow, Output>(
  guard: (value: unknown) => value is Narrow,
  step: Next<NoInfer<Narrow>, Output>,
): Step<T, Exclude<T, Narrow> | Output>;
export function when<T, Narrow extends T, Output>(
  guard: (value: T) => value is Narrow,
  step: Next<NoInfer<Narrow>, Output>,
): Step<T, Exclude<T, Narrow> | Output>;
export function when<T, Output, Context = unknown>(
  predicate: Predicate<T, Context>,
  step: Next<NoInfer<T>, Output>,
): Step<T, T | Output>;
export function when<T, Context>(
  predicate: Predicate<T, Context>,
  step: Next<T, unknown>,
): Step<T, unknown> {
  const { run: runStep, isCheck = false } = stepInternalsOf(step);
  return defineStep<T, unknown>(
    (value, run) =>
      run.await(predicate(value, toolsOf(run)), (holds) => (holds ? runStep(value, run) : value)),
    isCheck,
  );
}
