import { isDate } from '../core/issue';
import type { Run } from '../core/run';
import {
  defineSchema,
  internalsOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { isAbsent, isBlank, isRecord } from '../core/type-faults';

/** A default is an output, and is not validated. Each result gets a copy, or what a function returns. */
export type Default<T> = T | (() => T);

export function resolveDefault(value: unknown): unknown {
  return typeof value === 'function' ? (value as () => unknown)() : copy(value);
}

/** Whoever changes one result must not change the next. */
function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (isDate(value)) return new Date(value);
  const isLiteral = isRecord(value) && Object.getPrototypeOf(value) === Object.prototype;
  return isLiteral
    ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copy(inner)]))
    : value;
}

function allowing(
  schema: AnySchema,
  empty: { test: (input: unknown, run: Run) => boolean; code: string },
  byDefault: unknown,
  otherwise: (input: unknown) => unknown,
): Schema {
  const { run: runInner, child, passes = 'false' } = internalsOf(schema);
  const replace = byDefault === undefined ? otherwise : () => resolveDefault(byDefault);
  return defineSchema(
    (input, run) => (empty.test(input, run) ? replace(input) : runInner(input, run)),
    {
      child,
      passes:
        byDefault === undefined
          ? `${empty.code} || (${passes})`
          : `!(${empty.code}) && (${passes})`,
    },
  );
}

/** Also accepts `undefined`, an empty form field, and in a rule an empty attribute. */
export function optional<S extends AnySchema>(
  schema: S,
): Schema<InferOutput<S> | undefined, InferInput<S> | undefined>;
export function optional<S extends AnySchema>(
  schema: S,
  byDefault: Default<InferOutput<S>>,
): Schema<InferOutput<S>, InferInput<S> | undefined>;
export function optional(schema: AnySchema, byDefault?: unknown): Schema {
  return allowing(schema, { test: isAbsent, code: '$ === undefined' }, byDefault, () => undefined);
}

/** Also accepts `null`, and an empty form field as `null`. */
export function nullable<S extends AnySchema>(
  schema: S,
): Schema<InferOutput<S> | null, InferInput<S> | null>;
export function nullable<S extends AnySchema>(
  schema: S,
  byDefault: Default<InferOutput<S>>,
): Schema<InferOutput<S>, InferInput<S> | null>;
export function nullable(schema: AnySchema, byDefault?: unknown): Schema {
  return allowing(schema, { test: isNull, code: '$ === null' }, byDefault, () => null);
}

/** Both `optional` and `nullable`. */
export function nullish<S extends AnySchema>(
  schema: S,
): Schema<InferOutput<S> | null | undefined, InferInput<S> | null | undefined>;
export function nullish<S extends AnySchema>(
  schema: S,
  byDefault: Default<InferOutput<S>>,
): Schema<InferOutput<S>, InferInput<S> | null | undefined>;
export function nullish(schema: AnySchema, byDefault?: unknown): Schema {
  const test = (input: unknown, run: Run): boolean => input === undefined || isNull(input, run);
  const empty = { test, code: '$ === undefined || $ === null' };
  return allowing(schema, empty, byDefault, (input) => (input === undefined ? undefined : null));
}

function isNull(input: unknown, run: Run): boolean {
  return input === null || isBlank(input, run);
}
