import type { Issue } from './issue';
import { FAILED, PENDING, Run, type ParseOptions, type Runner } from './run';

export type Result<T> =
  | { readonly valid: true; readonly value: T; readonly issues?: undefined }
  | { readonly valid: false; readonly issues: Issue[] };

/** Gives a promise only if `allowsAsync` and a step was asynchronous. */
export function execute(
  runner: Runner,
  input: unknown,
  options: ParseOptions,
  allowsAsync: boolean,
): Result<unknown> | Promise<Result<unknown>> {
  const run = new Run(options, allowsAsync);
  try {
    const outcome = runner(input, run);
    return outcome === PENDING ? concludeLater(run) : conclude(outcome, run);
  } catch (error) {
    return refuseIfTooDeep(error, run);
  }
}

function conclude(outcome: unknown, run: Run): Result<unknown> {
  return outcome === FAILED
    ? { valid: false, issues: run.issues() }
    : { valid: true, value: outcome };
}

function concludeLater(run: Run): Promise<Result<unknown>> {
  return run.finish().then(
    ({ outcome }) => conclude(outcome, run),
    (error: unknown) => refuseIfTooDeep(error, run),
  );
}

function refuseIfTooDeep(error: unknown, run: Run): Result<unknown> {
  // Another library's recursive schema has no limit, and overflows the stack.
  const isOverflow = /^(Maximum call stack|too much recursion)/.test(
    (error as Error | null)?.message ?? '',
  );
  if ((error as Error | null)?.name === 'RippleTooDeep' || isOverflow)
    return { valid: false, issues: [run.depthIssue()] };
  throw error;
}
