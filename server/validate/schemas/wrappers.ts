import { attempt } from '../core/children';
import { invalid, type Feedback } from '../core/issue';
import { FAILED, type Mode, type Run, type Runner } from '../core/run';
import {
  defineSchema,
  internalsOf,
  runnerOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { refusal } from '../core/type-faults';
import { unknown } from './primitives';

type Same<S extends AnySchema> = Schema<InferOutput<S>, InferInput<S>>;

/** What messages call this field, in place of its key. */
export function label<S extends AnySchema>(text: string, schema: S): Same<S> {
  const { run: runInner, child, values } = internalsOf(schema);
  return defineSchema(
    (input, run) => {
      const mark = run.findings.length;
      return run.after(runInner(input, run), (outcome) => {
        for (const finding of outcome === FAILED ? run.findings.slice(mark) : []) {
          if (finding.path.length === 0) finding.label = text;
        }
        return outcome;
      });
    },
    { child, values },
  );
}

/** One issue in place of all that the schema finds. */
export function explain<S extends AnySchema>(feedback: Feedback, schema: S): Same<S> {
  const { run: runInner, child, values } = internalsOf(schema);
  const failure = invalid(feedback);
  return defineSchema(
    (input, run) => attempt(runInner, input, run, () => run.fail(failure, input)),
    { child, values },
  );
}

/** Changes the type only: nothing is frozen. */
export function readonly<S extends AnySchema>(
  schema: S,
): Schema<Readonly<InferOutput<S>>, InferInput<S>> {
  return schema as Schema<Readonly<InferOutput<S>>, InferInput<S>>;
}

/** Reads this part of the input in string mode, whatever the mode of the rest. */
export function fromString<S extends AnySchema>(
  schema: S,
): Schema<InferOutput<S>, InferInput<S> | string> {
  const { run: runInner, child } = internalsOf(schema);
  return defineSchema((input, run) => runIn('string', runInner, input, run), { child });
}

/** JSON text, whose value `schema` then checks in JSON mode. */
export function json<S extends AnySchema = Schema>(
  schema?: S,
  feedback?: Feedback,
): Schema<InferOutput<S>, string> {
  const runInner = runnerOf(schema ?? unknown());
  const refuse = refusal('valid JSON', feedback, 'json');
  return defineSchema((input, run) => {
    let value: unknown;
    try {
      if (typeof input !== 'string') return refuse(input, run);
      // Trimming also drops a byte-order mark.
      value = JSON.parse(input.trim());
    } catch {
      return refuse(input, run);
    }
    return runIn('json', runInner, value, run);
  });
}

function runIn(mode: Mode, runner: Runner, input: unknown, run: Run): unknown {
  const outer = run.mode;
  run.mode = mode;
  return run.after(runner(input, run), (outcome) => {
    run.mode = outer;
    return outcome;
  });
}
