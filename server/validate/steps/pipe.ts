import { FAILED, PENDING, type Run } from '../core/run';
import {
  defineSchema,
  internalsOf,
  stepInternalsOf,
  type AnySchema,
  type Internals,
  type Schema,
  type Step,
} from '../core/schema';

/** A check, a transform, or another schema. */
export type Next<Input, Output> = Step<Input, Output> | Schema<Output>;

/**
 * Runs its parts in order, each on the result of the one before. After a failed check the checks
 * that follow still run, up to the next transform or schema. For more than ten parts, nest pipes.
 *
 * @example
 * const title = pipe(string(), trim(), minLength(1, 'Give the film a title'));
 */
export function pipe<Input, A, B>(schema: Schema<A, Input>, b: Next<A, B>): Schema<B, Input>;
export function pipe<Input, A, B, C>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
): Schema<C, Input>;
export function pipe<Input, A, B, C, D>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
): Schema<D, Input>;
export function pipe<Input, A, B, C, D, E>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
): Schema<E, Input>;
export function pipe<Input, A, B, C, D, E, F>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
  f: Next<E, F>,
): Schema<F, Input>;
export function pipe<Input, A, B, C, D, E, F, G>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
  f: Next<E, F>,
  g: Next<F, G>,
): Schema<G, Input>;
export function pipe<Input, A, B, C, D, E, F, G, H>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
  f: Next<E, F>,
  g: Next<F, G>,
  h: Next<G, H>,
): Schema<H, Input>;
export function pipe<Input, A, B, C, D, E, F, G, H, I>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
  f: Next<E, F>,
  g: Next<F, G>,
  h: Next<G, H>,
  i: Next<H, I>,
): Schema<I, Input>;
export function pipe<Input, A, B, C, D, E, F, G, H, I, J>(
  schema: Schema<A, Input>,
  b: Next<A, B>,
  c: Next<B, C>,
  d: Next<C, D>,
  e: Next<D, E>,
  f: Next<E, F>,
  g: Next<F, G>,
  h: Next<G, H>,
  i: Next<H, I>,
  j: Next<I, J>,
): Schema<J, Input>;
export function pipe(schema: AnySchema, ...steps: Next<never, unknown>[]): Schema {
  const { run: runFirst, child, keys, values, passes } = internalsOf(schema);
  const rest = steps.map(stepInternalsOf);
  const shortcuts = [passes, ...rest.map((step) => step.passes)];
  return defineSchema(
    (input, run) => {
      const outcome = runFirst(input, run);
      if (outcome === FAILED) return FAILED;
      return outcome === PENDING
        ? resume(rest, -1, input, false, run)
        : runSteps(rest, 0, outcome, false, run);
    },
    {
      child,
      keys,
      values,
      passes: shortcuts.every(Boolean) ? `(${shortcuts.join(') && (')})` : undefined,
    },
  );
}

function runSteps(
  steps: readonly Internals[],
  start: number,
  value: unknown,
  failed: boolean,
  run: Run,
): unknown {
  for (let index = start; index < steps.length; index++) {
    const step = steps[index] as Internals;
    if (failed && !step.isCheck) break;
    const outcome = step.run(value, run);
    if (outcome === PENDING) return resume(steps, index, value, failed, run);
    if (outcome !== FAILED) value = outcome;
    else if (goesOn(step, run)) failed = true;
    else return FAILED;
  }
  return failed ? FAILED : value;
}

function resume(
  steps: readonly Internals[],
  index: number,
  value: unknown,
  failed: boolean,
  run: Run,
): unknown {
  return run.after(PENDING, (outcome) => {
    if (outcome !== FAILED) return runSteps(steps, index + 1, outcome, failed, run);
    return goesOn(steps[index], run) ? runSteps(steps, index + 1, value, true, run) : FAILED;
  });
}

function goesOn(failedStep: Internals | undefined, run: Run): boolean {
  return failedStep?.isCheck === true && !run.done;
}
