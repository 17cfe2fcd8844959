import { runChildren, type Children } from '../core/children';
import { fault, type Feedback } from '../core/issue';
import type { Run, Runner } from '../core/run';
import {
  defineSchema,
  runnerOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { isBlank, isRecord, refusal } from '../core/type-faults';

/** A form sends a single choice without a list around it. */
function toList(input: unknown, run: Run): readonly unknown[] | undefined {
  if (Array.isArray(input)) return input as unknown[];
  if (!run.typed || input === undefined || input === null) return undefined;
  if (isBlank(input, run)) return [];
  // The usual parser of query strings turns a long list into an object with its indexes as keys.
  const keys = isRecord(input) ? Object.keys(input) : [];
  if (keys.length > 0 && keys.every((key, index) => key === String(index)))
    return Object.values(input as Record<string, unknown>);
  return run.mode === 'string' && typeof input === 'string' ? input.split(',') : [input];
}

function itemsRunBy(
  runnerAt: (index: number, length: number) => Runner,
): Children<readonly unknown[]> {
  return {
    count: (items) => items.length,
    key: (_, index) => index,
    run: (items, index, run) => runnerAt(index, items.length)(items[index], run),
    build: (_, values) => values,
  };
}

export function array<S extends AnySchema>(
  item: S,
  feedback?: Feedback,
): Schema<InferOutput<S>[], InferInput<S>[]> {
  const runItem = runnerOf(item);
  const items = itemsRunBy(() => runItem);
  const refuse = refusal('a list', feedback);
  return defineSchema(
    (input, run) => {
      const list = toList(input, run);
      return list ? runChildren(items, list, run) : refuse(input, run);
    },
    { child: (key) => (typeof key === 'number' ? item : undefined) },
  );
}

/** Like `array`, but a single value becomes a list of one, and no value an empty list. */
export function wrapInArray<S extends AnySchema>(
  item: S,
): Schema<InferOutput<S>[], InferInput<S> | InferInput<S>[] | null | undefined> {
  const runList = runnerOf(array(item));
  return defineSchema((input, run) =>
    runList(toList(input, run) ?? (input === undefined || input === null ? [] : [input]), run),
  );
}

export interface Rest<S extends AnySchema = AnySchema> {
  readonly rest: S;
}

/** Any number of items, at one place in a tuple. */
export function rest<S extends AnySchema>(item: S): Rest<S> {
  return { rest: item };
}

type Side = 'input' | 'output';
type Infer<S, Of extends Side> = S extends AnySchema
  ? NonNullable<S['~standard']['types']>[Of]
  : never;

type InferTuple<Items, Of extends Side> = Items extends readonly [infer First, ...infer Others]
  ? First extends AnySchema
    ? [Infer<First, Of>, ...InferTuple<Others, Of>]
    : [...Infer<First extends Rest<infer S> ? S : never, Of>[], ...InferTuple<Others, Of>]
  : [];

export function tuple<const Items extends readonly (AnySchema | Rest)[]>(
  items: Items,
  feedback?: Feedback,
): Schema<InferTuple<Items, 'output'>, InferTuple<Items, 'input'>> {
  const isRest = (item: AnySchema | Rest): item is Rest => 'rest' in item && !('~standard' in item);
  if (items.filter(isRest).length > 1) throw new TypeError('A tuple can have one rest at most.');
  const restAt = items.findIndex(isRest);
  const schemas = items.map((item) => (isRest(item) ? item.rest : item));
  const runners = schemas.map(runnerOf);
  const children = itemsRunBy((index, length) => {
    const fromEnd = runners.length - (length - index);
    return runners[restAt === -1 || index < restAt ? index : Math.max(restAt, fromEnd)] as Runner;
  });

  const refuse = refusal('a list', feedback);
  const fixed = restAt === -1 ? items.length : items.length - 1;
  const wrongLength =
    restAt === -1
      ? fault('length', '{label} must have exactly {length} items', feedback, { length: fixed })
      : fault('min_length', '{label} must have at least {min} items', feedback, { min: fixed });
  return defineSchema(
    (input, run) => {
      const list = toList(input, run);
      if (!list) return refuse(input, run);
      const fits = restAt === -1 ? list.length === fixed : list.length >= fixed;
      return fits ? runChildren(children, list, run) : run.fail(wrongLength, input);
    },
    // Past a rest, the schema of an index depends on the list's length.
    {
      child: (key) =>
        typeof key === 'number' && (restAt === -1 || key < restAt) ? schemas[key] : undefined,
    },
  );
}
