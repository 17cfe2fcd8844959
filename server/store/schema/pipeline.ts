/** Changes a value on its way into a field index. It gets `null` for a missing value. */
// A method's parameter is bivariant, so both `lowercase` and `(value) => …` fit.
export type Transform = { transform(value: unknown): unknown }['transform'];

const parts = new WeakMap<Transform, readonly Transform[]>();

export function pipeline(transforms: readonly Transform[]): (value: unknown) => unknown {
  const combined = (value: unknown): unknown => {
    for (const transform of transforms) value = transform(value);
    return value;
  };
  parts.set(combined, transforms);
  return combined;
}

/** The code of a transform, by which `init` notices that it has changed. */
export function sourceOf(transform: Transform): string {
  return parts.get(transform)?.map(sourceOf).join('\n') ?? transform.toString();
}
