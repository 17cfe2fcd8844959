import { attempt } from '../core/children';
import {
  defineSchema,
  internalsOf,
  type AnySchema,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { transform } from '../steps/custom';
import { pipe } from '../steps/pipe';
import { array } from './lists';
import { object, type Shape } from './object';
import { resolveDefault, type Default } from './optional';

/** Gives `value` for input that the schema refuses. */
export function fallback<S extends AnySchema, const T = InferOutput<S>>(
  schema: S,
  value: Default<T>,
): Schema<InferOutput<S> | T> {
  const { run: runInner, child } = internalsOf(schema);
  return defineSchema((input, run) => attempt(runInner, input, run, () => resolveDefault(value)), {
    child,
  });
}

/** A list without the items that the schema refuses. */
export function validItems<S extends AnySchema>(item: S): Schema<InferOutput<S>[], unknown[]> {
  const refused = Symbol('refused');
  return pipe(
    array(fallback(item, refused)),
    transform((items) => items.filter((value) => value !== refused)),
  );
}

/** An object without the fields that their schemas refuse. */
export function validFields<S extends Shape>(
  shape: S,
): Schema<{ -readonly [K in keyof S]?: InferOutput<S[K]> }, object> {
  const fields = Object.entries(shape).map(
    ([key, field]) => [key, fallback(field, undefined)] as const,
  );
  return object(Object.fromEntries(fields));
}
