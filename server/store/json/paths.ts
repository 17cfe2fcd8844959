import { isObject, type Fields } from '../input/expectations';

/** A dotted field name, split. */
export type Segments = readonly string[];

/** How many segments from `from` on spell a key of `holder`. A key may have dots of its own. */
function spanAt(holder: Fields, segments: Segments, from: number): number {
  let key = segments[from] ?? '';
  for (let end = from + 1; ; end += 1) {
    if (Object.hasOwn(holder, key)) return end - from;
    if (end >= segments.length) return 0;
    key += `.${segments[end]}`;
  }
}

function keyAt(segments: Segments, from: number, span: number): string {
  return span === 1 ? (segments[from] ?? '') : segments.slice(from, from + span).join('.');
}

/** The value at a path, or else the first array on the way there. */
export function valueAt(root: unknown, segments: Segments): unknown {
  let value = root;
  for (let from = 0; from < segments.length && !Array.isArray(value);) {
    const span = isObject(value) ? spanAt(value, segments, from) : 0;
    if (span === 0) return undefined;
    value = (value as Fields)[keyAt(segments, from, span)];
    from += span;
  }
  return value;
}

/** All values at a path, through any arrays, less those that are null or missing. */
export function valuesAt(root: unknown, segments: Segments): unknown[] {
  const values: unknown[] = [];
  collect(root, segments, 0, values);
  return values;
}

function collect(value: unknown, segments: Segments, from: number, values: unknown[]): void {
  if (value === null || value === undefined) return;
  if (Array.isArray(value)) for (const item of value) collect(item, segments, from, values);
  else if (from === segments.length) values.push(value);
  else if (isObject(value)) {
    const span = spanAt(value, segments, from);
    if (span > 0) collect(value[keyAt(segments, from, span)], segments, from + span, values);
  }
}

/**
 * Replaces each of `valuesAt`. What holds a replaced value is copied, unless `inPlace`.
 *
 * @returns `root`, or its copy.
 */
export function mapAt<T>(
  root: T,
  segments: Segments,
  replace: (value: unknown) => unknown,
  inPlace = false,
): T {
  const visit = (value: unknown, from: number): unknown => {
    if (value === null || value === undefined) return value;
    if (Array.isArray(value)) {
      let items = value as unknown[];
      for (let index = 0; index < items.length; index += 1) {
        const item = visit(items[index], from);
        if (Object.is(item, items[index])) continue;
        if (items === value && !inPlace) items = [...items];
        items[index] = item;
      }
      return items;
    }
    if (from === segments.length) return replace(value);
    if (!isObject(value)) return value;
    const span = spanAt(value, segments, from);
    if (span === 0) return value;
    const key = keyAt(segments, from, span);
    const inner = visit(value[key], from + span);
    if (Object.is(inner, value[key])) return value;
    const holder = inPlace ? value : { ...value };
    holder[key] = inner;
    return holder;
  };
  return visit(root, 0) as T;
}

/** The keys that a dotted name stands for in `root`. Those that are missing have no dots. */
export function keysOf(root: unknown, segments: Segments): string[] {
  const keys: string[] = [];
  let value = root;
  for (let from = 0; from < segments.length;) {
    const span = (isObject(value) && spanAt(value, segments, from)) || 1;
    const key = keyAt(segments, from, span);
    value = childOf(value, key);
    keys.push(key);
    from += span;
  }
  return keys;
}

/** An own property, or an array's item. */
export function childOf(holder: unknown, key: string): unknown {
  if (Array.isArray(holder)) return isPosition(key) ? holder[Number(key)] : undefined;
  return isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined;
}

export function isPosition(key: string): boolean {
  return /^(0|[1-9]\d*)$/.test(key);
}

/** Unlike an assignment, it takes `__proto__` as a key like any other. */
export function setOwn(holder: object, key: string, value: unknown): void {
  Object.defineProperty(holder, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}
