import { runChildren, type Children } from '../core/children';
import { fault, type Feedback, type IssueOptions } from '../core/issue';
import { expectOneOf } from '../core/parse';
import { FAILED, type Run, type Runner } from '../core/run';
import {
  defineSchema,
  internalsOf,
  runnerOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { isRecord, refusal } from '../core/type-faults';
import { compileFields, type FieldsRunner } from './object-code';

export type Shape = Readonly<Record<string, AnySchema>>;

/** What happens to keys that the shape does not name; a schema checks and keeps them. */
export type UnknownKeys = 'strip' | 'reject' | 'keep' | AnySchema;

export interface ObjectOptions<U extends UnknownKeys> extends IssueOptions {
  /** @default 'strip' */
  unknownKeys?: U;
}

type Flatten<T> = { [K in keyof T]: T[K] } & {};

type WithOptionalKeys<T> = Flatten<
  { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;

type Extra<U, Value> = U extends 'strip' | 'reject' ? unknown : Record<string, Value>;

export interface ObjectSchema<
  S extends Shape = Shape,
  U extends UnknownKeys = 'strip',
> extends Schema<
  WithOptionalKeys<{ -readonly [K in keyof S]: InferOutput<S[K]> }> &
    Extra<U, U extends AnySchema ? InferOutput<U | S[keyof S]> : unknown>,
  WithOptionalKeys<{ -readonly [K in keyof S]: InferInput<S[K]> }> &
    Extra<U, U extends AnySchema ? InferInput<U | S[keyof S]> : unknown>
> {
  readonly shape: S;
  readonly options: ObjectOptions<U>;
}

type Input = Record<string, unknown>;

/** Gives a new object. A field whose value is `undefined` is left out of it. */
export function object<S extends Shape, U extends UnknownKeys = 'strip'>(
  shape: S,
  given?: ObjectOptions<U> | Exclude<Feedback, IssueOptions>,
): ObjectSchema<S, U> {
  const options: ObjectOptions<U> = typeof given === 'object' ? given : { message: given };
  const unknownKeys: UnknownKeys = options.unknownKeys ?? 'strip';
  if (typeof unknownKeys === 'string')
    expectOneOf('unknownKeys', unknownKeys, ['strip', 'reject', 'keep']);
  if (!isRecord(shape) || '~standard' in shape)
    throw new TypeError('object() takes an object with a schema for each field.');
  if (Object.hasOwn(shape, '__proto__')) throw new TypeError('A field cannot be named __proto__.');

  const runFields = fieldsRunner(shape);
  const runAll =
    unknownKeys === 'strip' ? runFields : withUnknownKeys(shape, runFields, unknownKeys);
  const refuse = refusal('an object', options);
  const others = typeof unknownKeys === 'string' ? undefined : unknownKeys;
  const schema = defineSchema(
    (input, run) => (isRecord(input) ? runAll(input, run) : refuse(input, run)),
    {
      keys: Object.keys(shape),
      child: (key) => (Object.hasOwn(shape, key) ? shape[key] : others),
    },
  );
  return { ...schema, shape, options } as ObjectSchema<S, U>;
}

function fieldsRunner(shape: Shape): FieldsRunner {
  const keys = Object.keys(shape);
  const internals = Object.values(shape).map(internalsOf);
  const runners = internals.map(({ run }) => run);
  // Every object seems to have a `constructor` and a `toString`.
  const mustBeOwn = keys.map((key) => key in Object.prototype);
  const fields: Children<Input> = {
    count: () => keys.length,
    key: (_, index) => keys[index] as string,
    run(input, index, run) {
      const key = keys[index] as string;
      return (runners[index] as Runner)(
        mustBeOwn[index] && !Object.hasOwn(input, key) ? undefined : input[key],
        run,
      );
    },
    build: (_, values) => assign({}, keys, values),
  };
  // Compiled on first use: many schemas exist only to be extended.
  let runFields: FieldsRunner | undefined;
  const loop: FieldsRunner = (input, run) => runChildren(fields, input, run);
  return (input, run) => (runFields ??= compileFields(keys, internals, fields) ?? loop)(input, run);
}

function withUnknownKeys(
  shape: Shape,
  runFields: FieldsRunner,
  unknownKeys: Exclude<UnknownKeys, 'strip'>,
): FieldsRunner {
  const unknownKey = fault('unknown_key', '{label} is not a known field');
  const policies: Record<string, Runner> = {
    keep: (value) => value,
    reject: (value, run) => run.fail(unknownKey, value),
  };
  const runOther =
    typeof unknownKeys === 'string' ? (policies[unknownKeys] as Runner) : runnerOf(unknownKeys);
  return (input, run) =>
    run.after(runFields(input, run), (known) => {
      if (known === FAILED && run.done) return FAILED;
      const keys = Object.keys(input).filter((key) => !Object.hasOwn(shape, key));
      return run.after(runEntries(input, keys, runOther, run), (others) =>
        known === FAILED || others === FAILED ? FAILED : Object.assign(known as Input, others),
      );
    });
}

function runEntries(input: Input, keys: readonly string[], runValue: Runner, run: Run): unknown {
  const entries: Children<Input> = {
    count: () => keys.length,
    key: (_, index) => keys[index] as string,
    run: (_, index) => runValue(input[keys[index] as string], run),
    build: (_, values) => assign({}, keys, values),
  };
  return runChildren(entries, input, run);
}

/** A `__proto__` key is dropped: whoever copies the result later could be polluted by it. */
export function assign(target: Input, keys: readonly string[], values: readonly unknown[]): Input {
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as string;
    if (values[index] !== undefined && key !== '__proto__') target[key] = values[index];
  }
  return target;
}
