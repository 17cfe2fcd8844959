import {
  defineSchema,
  internalsOf,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { object, type ObjectSchema, type Shape, type UnknownKeys } from './object';

type Base<S extends Shape, U extends UnknownKeys> = Pick<ObjectSchema<S, U>, 'shape' | 'options'>;

/** Adds fields, or replaces them. */
export function extend<S extends Shape, U extends UnknownKeys, More extends Shape>(
  base: Base<S, U>,
  more: More,
): ObjectSchema<Omit<S, keyof More> & More, U> {
  return object<Omit<S, keyof More> & More, U>({ ...shapeOf(base, []), ...more }, base.options);
}

export function pick<S extends Shape, U extends UnknownKeys, K extends keyof S & string>(
  base: Base<S, U>,
  keys: readonly K[],
): NoInfer<ObjectSchema<Pick<S, K>, U>> {
  const fields = Object.entries(shapeOf(base, keys)).filter(([key]) => keys.includes(key as K));
  return object(Object.fromEntries(fields) as Pick<S, K>, base.options);
}

export function omit<S extends Shape, U extends UnknownKeys, K extends keyof S & string>(
  base: Base<S, U>,
  keys: readonly K[],
): NoInfer<ObjectSchema<Omit<S, K>, U>> {
  const fields = Object.entries(shapeOf(base, keys)).filter(([key]) => !keys.includes(key as K));
  return object(Object.fromEntries(fields) as Omit<S, K>, base.options);
}

type PartialShape<S extends Shape> = {
  [K in keyof S]: Schema<InferOutput<S[K]> | undefined, InferInput<S[K]> | undefined>;
};

/** For patches: a field that is not given stays out, and gets no default. */
export function partial<S extends Shape, U extends UnknownKeys>(
  base: Base<S, U>,
): ObjectSchema<PartialShape<S>, U> {
  const fields = Object.entries(shapeOf(base, [])).map(([key, field]) => {
    const { run: runField, child } = internalsOf(field);
    return [
      key,
      defineSchema((input, run) => (input === undefined ? undefined : runField(input, run)), {
        child,
      }),
    ];
  });
  return object(Object.fromEntries(fields) as PartialShape<S>, base.options);
}

function shapeOf<S extends Shape>({ shape }: { shape: S }, keys: readonly string[]): S {
  if (!shape)
    throw new TypeError(
      'Expected a schema made by object(). Reshape it first, and pipe it afterwards.',
    );
  const missing = keys.find((key) => !Object.hasOwn(shape, key));
  if (missing !== undefined)
    throw new TypeError(`There is no field "${missing}", only ${Object.keys(shape).join(', ')}.`);
  return shape;
}
