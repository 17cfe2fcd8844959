import type { StandardSchemaV1 } from '@standard-schema/spec';
import { execute, type Result } from './execute';
import { fault, invalid } from './issue';
import { FAILED, type Runner } from './run';

/** A Ripple schema, or any other Standard Schema: Zod, Valibot, ArkType. */
export type AnySchema = StandardSchemaV1;

export type InferInput<S extends AnySchema> = StandardSchemaV1.InferInput<S>;
export type InferOutput<S extends AnySchema> = StandardSchemaV1.InferOutput<S>;

/** `Input` is what it accepts in strict mode. */
export type Schema<Output = unknown, Input = unknown> = StandardSchemaV1<Input, Output>;

/** A part of a pipe that relies on the type that comes before it. */
export interface Step<Input, Output = Input> {
  readonly '~step': (input: Input) => Output;
}

/** What Ripple's own schemas and steps hold besides their public type. */
export interface Internals {
  readonly run: Runner;
  /** A check leaves the value as it is, so the checks after it can still run when it fails. */
  readonly isCheck?: boolean;
  /** The schema of a field or an item. */
  readonly child?: (key: string | number) => AnySchema | undefined;
  /** The names of an object's fields. */
  readonly keys?: readonly string[];
  /** All values that it accepts, if they are few. */
  readonly values?: readonly unknown[];
  /**
   * A shortcut for generated code: an expression in `$` that is true only for values that come out
   * unchanged in strict and JSON modes. Nothing but finite numbers may be put into it.
   */
  readonly passes?: string;
}

/** Copies of other releases read this too. Change the key along with `Internals` or `Run`. */
interface Own {
  readonly '~ripple'?: Internals;
}

export function defineSchema<Output, Input = Output>(
  run: Runner,
  more?: Omit<Internals, 'run'>,
): Schema<Output, Input> {
  const toStandard = (result: Result<unknown>): StandardSchemaV1.Result<Output> =>
    result.valid ? { value: result.value as Output } : { issues: result.issues };
  const schema: Schema<Output, Input> & Own = {
    '~standard': {
      version: 1,
      vendor: 'ripple',
      validate(input) {
        const result = execute(run, input, {}, true);
        return result instanceof Promise ? result.then(toStandard) : toStandard(result);
      },
    },
    '~ripple': { run, ...more },
  };
  return schema;
}

export function defineStep<Input, Output = Input>(
  run: (input: Input, run: Parameters<Runner>[1]) => unknown,
  isCheck: boolean,
  passes?: string,
): Step<Input, Output> {
  // `~step` exists for the type checker alone.
  return { '~ripple': { run, isCheck, passes } } as unknown as Step<Input, Output>;
}

export function internalsOf(schema: AnySchema | Step<never, unknown>): Internals {
  const own = (schema as Own | undefined)?.['~ripple'];
  if (own && (schema as Partial<AnySchema>)['~standard']) return own;
  if (own)
    throw new TypeError(
      'A check or transform goes in a pipe, after a schema: pipe(string(), minLength(1)).',
    );
  const standard = (schema as Partial<AnySchema> | undefined)?.['~standard'];
  if (typeof standard?.validate === 'function') return { run: adopt(standard) };
  const hint =
    typeof schema === 'function'
      ? ' A builder must be called, as in string(), and a predicate goes in check().'
      : '';
  throw new TypeError(
    `Expected a schema, but got ${schema === null ? 'null' : typeof schema}.${hint}`,
  );
}

export function stepInternalsOf(step: AnySchema | Step<never, unknown>): Internals {
  return (step as Own | undefined)?.['~ripple'] ?? internalsOf(step);
}

export function runnerOf(schema: AnySchema): Runner {
  return internalsOf(schema).run;
}

function adopt(standard: AnySchema['~standard']): Runner {
  return (input, run) =>
    run.await(standard.validate(input), (resolved) => {
      const result = resolved as StandardSchemaV1.Result<unknown>;
      if (!result.issues) return result.value;
      if (result.issues.length === 0) return run.fail(invalid(), input);
      for (const issue of result.issues) {
        const path = Array.from(issue.path ?? [], (segment) => {
          const key = typeof segment === 'object' ? segment.key : segment;
          return typeof key === 'symbol' ? String(key) : key;
        });
        const { code } = issue as { code?: unknown };
        // As a function, so that braces in it are not taken for a template.
        const found = fault(typeof code === 'string' ? code : 'invalid', () => issue.message, {
          at: [path],
        });
        run.fail(found, input);
        if (run.done) break;
      }
      return FAILED;
    });
}
