import { fault, isDate, type Feedback } from '../core/issue';
import { FAILED, TooDeep, type Run } from '../core/run';
import {
  defineSchema,
  internalsOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Schema,
} from '../core/schema';
import { assign } from './object';
import { isPlain } from './record';
import { expectSchemas } from './union';

type AllOf<Parts, Of extends 'input' | 'output'> = Parts extends readonly [
  infer First extends AnySchema,
  ...infer Others,
]
  ? (Of extends 'input' ? InferInput<First> : InferOutput<First>) & AllOf<Others, Of>
  : unknown;

/** Every part must accept the input. Their results are merged. */
export function intersection<const Parts extends readonly AnySchema[]>(
  parts: Parts,
  feedback?: Feedback,
): Schema<AllOf<Parts, 'output'>, AllOf<Parts, 'input'>> {
  expectSchemas('intersection', parts);
  const internals = parts.map(internalsOf);
  const conflict = fault('intersection', '{label} is read in two ways that do not agree', feedback);

  function runFrom(outcomes: unknown[], input: unknown, run: Run): unknown {
    const next = internals[outcomes.length];
    const failed = outcomes.includes(FAILED);
    if (next && !(failed && run.done)) {
      return run.after(next.run(input, run), (outcome) =>
        runFrom([...outcomes, outcome], input, run),
      );
    }
    if (failed) return FAILED;
    const merged = outcomes.reduce((a, b) => merge(a, b, run.maxDepth));
    return merged === FAILED ? run.fail(conflict, input) : merged;
  }

  return defineSchema((input, run) => runFrom([], input, run), {
    child(key) {
      const children = internals.flatMap(({ child }) => child?.(key) ?? []);
      return children.length > 1 ? intersection(children) : children[0];
    },
  });
}

function merge(a: unknown, b: unknown, depthLeft: number): unknown {
  if (Object.is(a, b) || (isDate(a) && isDate(b) && a.getTime() === b.getTime())) return a;
  if (depthLeft === 0) throw new TooDeep();
  if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
    const items = a.map((item, index) => merge(item, b[index], depthLeft - 1));
    return items.includes(FAILED) ? FAILED : items;
  }
  if (!isPlain(a) || !isPlain(b)) return FAILED;
  const keys = Object.keys({ ...a, ...b });
  const values = keys.map((key) => {
    if (!Object.hasOwn(a, key)) return b[key];
    return Object.hasOwn(b, key) ? merge(a[key], b[key], depthLeft - 1) : a[key];
  });
  return values.includes(FAILED) ? FAILED : assign({}, keys, values);
}
