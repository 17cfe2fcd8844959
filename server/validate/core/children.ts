import { FAILED, PENDING, type Run, type Runner } from './run';

/** How a list, an object or a record reaches its children. */
export interface Children<Input> {
  count(input: Input): number;
  key(input: Input, index: number): string | number;
  run(input: Input, index: number, run: Run): unknown;
  /** Makes the result when all are valid. */
  build(input: Input, values: unknown[]): unknown;
}

/** Validates the children in order, starting after those whose outcomes are in `values`. */
export function runChildren<Input>(
  children: Children<Input>,
  input: Input,
  run: Run,
  values: unknown[] = [],
  failed = false,
): unknown {
  const count = children.count(input);
  for (let index = values.length; index < count; index++) {
    const mark = run.findings.length;
    const outcome = children.run(input, index, run);
    if (outcome === PENDING)
      return resumeChildren(children, input, run, values, failed, mark, outcome);
    if (outcome === FAILED) {
      run.nest(mark, children.key(input, index));
      if (run.done) return FAILED;
      failed = true;
    }
    values.push(outcome);
  }
  return failed ? FAILED : children.build(input, values);
}

/** Takes the outcome of the next child, whose findings start at `mark`, and goes on. */
export function resumeChildren<Input>(
  children: Children<Input>,
  input: Input,
  run: Run,
  values: unknown[],
  failed: boolean,
  mark: number,
  outcome: unknown,
): unknown {
  return run.after(outcome, (settled) => {
    if (settled === FAILED) run.nest(mark, children.key(input, values.length));
    if (settled === FAILED && run.done) return FAILED;
    values.push(settled);
    return runChildren(children, input, run, values, failed || settled === FAILED);
  });
}

/** Runs `runner`. If it fails, its findings are dropped and `recover` gives the outcome. */
export function attempt(runner: Runner, input: unknown, run: Run, recover: () => unknown): unknown {
  const mark = run.findings.length;
  return run.after(runner(input, run), (outcome) => {
    if (outcome !== FAILED) return outcome;
    run.findings.length = mark;
    return recover();
  });
}
