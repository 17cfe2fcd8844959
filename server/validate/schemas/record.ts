import { runChildren, type Children } from '../core/children';
import type { Feedback } from '../core/issue';
import { FAILED } from '../core/run';
import {
  defineSchema,
  runnerOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { isRecord, refusal } from '../core/type-faults';
import { assign } from './object';

type Entries = readonly (readonly [string, unknown])[];
type RecordOf<Key, Value> = string extends Key
  ? Record<string, Value>
  : Partial<Record<Key & string, Value>>;

/** A plain object with any keys that `key` accepts. */
export function record<Key extends Schema<string>, Value extends AnySchema>(
  key: Key,
  value: Value,
  feedback?: Feedback,
): Schema<
  RecordOf<InferOutput<Key>, InferOutput<Value>>,
  RecordOf<InferInput<Key>, InferInput<Value>>
> {
  if (value === undefined)
    throw new TypeError('record() takes two schemas: record(string(), number()).');
  const [runKey, runValue] = [runnerOf(key), runnerOf(value)];
  const entries: Children<Entries> = {
    count: (input) => input.length,
    key: (input, index) => input[index]?.[0] as string,
    run: (input, index, run) =>
      run.after(runKey(input[index]?.[0], run), (name) => {
        if (name === FAILED) return FAILED;
        return run.after(runValue(input[index]?.[1], run), (item) =>
          item === FAILED ? FAILED : [name, item],
        );
      }),
    build(_, values) {
      const pairs = values as Entries;
      return assign(
        {},
        pairs.map(([name]) => name),
        pairs.map(([, item]) => item),
      );
    },
  };
  const refuse = refusal('an object', feedback);
  return defineSchema(
    // A Map or a Date has no keys, and would pass as empty.
    (input, run) =>
      isPlain(input) ? runChildren(entries, Object.entries(input), run) : refuse(input, run),
    { child: () => value },
  );
}

export function isPlain(input: unknown): input is Record<string, unknown> {
  return isRecord(input) && Object.prototype.toString.call(input) === '[object Object]';
}
