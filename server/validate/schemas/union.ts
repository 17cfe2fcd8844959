import { attempt } from '../core/children';
import { fault, type Feedback, type Finding } from '../core/issue';
import { FAILED, PENDING, type Run } from '../core/run';
import {
  defineSchema,
  internalsOf,
  runnerOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
  type Step,
} from '../core/schema';
import { isRecord, refusal } from '../core/type-faults';
import { oneOf, type Literal } from './choices';

type Either<Options extends readonly AnySchema[]> = Schema<
  InferOutput<Options[number]>,
  InferInput<Options[number]>
>;

export function expectSchemas(name: string, options: readonly AnySchema[]): void {
  if (!Array.isArray(options) || options.length === 0)
    throw new TypeError(`${name}() takes an array of schemas.`);
}

const MISMATCHES = ['required', 'type', 'literal', 'one_of', 'invalid_type'];

/** The first option that accepts the input. If only one is of its kind, the issues are that one's. */
export function union<const Options extends readonly AnySchema[]>(
  options: Options,
  feedback?: Feedback,
): Either<Options> {
  expectSchemas('union', options);
  const runners = options.map(runnerOf);
  const refuse = refusal('one of the allowed kinds of value', feedback, 'union');

  function tryFrom(
    start: number,
    input: unknown,
    run: Run,
    near: Finding[][] | undefined,
  ): unknown {
    const mark = run.findings.length;
    for (let index = start; index < runners.length; index++) {
      const outcome = runners[index]?.(input, run);
      if (outcome === PENDING) return resume(index, input, run, near, mark);
      if (outcome !== FAILED) return outcome;
      near = setAside(run, mark, near);
    }
    if (near?.length !== 1 || feedback !== undefined) return refuse(input, run);
    for (const finding of near[0] ?? []) run.findings.push(finding);
    return FAILED;
  }

  function resume(
    index: number,
    input: unknown,
    run: Run,
    near: Finding[][] | undefined,
    mark: number,
  ): unknown {
    return run.after(PENDING, (outcome) =>
      outcome === FAILED ? tryFrom(index + 1, input, run, setAside(run, mark, near)) : outcome,
    );
  }

  return defineSchema((input, run) => tryFrom(0, input, run, undefined));
}

/** Takes an option's findings off the run, and keeps them if the input was of the option's kind. */
function setAside(run: Run, mark: number, near: Finding[][] | undefined): Finding[][] | undefined {
  const findings = run.findings.splice(mark);
  const isOtherKind = findings.some(({ path, fault: { code } }) =>
    path.length === 0 ? MISMATCHES.includes(code) : path.length === 1 && code === 'literal',
  );
  return isOtherKind ? near : [...(near ?? []), findings];
}

/** A union of objects that the literal in their field `key` tells apart. */
export function variant<const Options extends readonly AnySchema[]>(
  key: string,
  options: Options,
  feedback?: Feedback,
): Either<Options> {
  expectSchemas('variant', options);
  const byTag = new Map<unknown, ReturnType<typeof runnerOf>>();
  for (const option of options) {
    const { run, child } = internalsOf(option);
    const tag = child?.(key);
    const values = tag && internalsOf(tag).values;
    if (!values)
      throw new TypeError(
        `Each option of variant() must be an object() with literal() or oneOf() as "${key}".`,
      );
    for (const value of values) {
      if (byTag.has(value))
        throw new TypeError(`Two options of variant() have "${String(value)}" as "${key}".`);
      byTag.set(value, run);
    }
  }
  const runTag = runnerOf(oneOf([...byTag.keys()] as Literal[], feedback));
  const refuse = refusal('an object', feedback);
  return defineSchema((input, run) => {
    if (!isRecord(input)) return refuse(input, run);
    const mark = run.findings.length;
    const runOption = byTag.get(runTag(input[key], run));
    if (runOption) return runOption(input, run);
    run.nest(mark, key);
    return FAILED;
  });
}

/** Whatever `schema` refuses. In a pipe it is a check that keeps the type. */
export function not<T = unknown>(schema: AnySchema, feedback?: Feedback): Schema<T, T> & Step<T> {
  const runInner = runnerOf(schema);
  const matched = fault('not', '{label} is not allowed', feedback);
  const refused = Symbol('refused');
  return defineSchema<T>(
    (input, run) =>
      run.after(
        attempt(runInner, input, run, () => refused),
        (outcome) => (outcome === refused ? input : run.fail(matched, input)),
      ),
    { isCheck: true },
  ) as Schema<T, T> & Step<T>;
}
