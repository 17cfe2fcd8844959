import type { Finding } from '../core/issue';
import { TooDeep } from '../core/run';
import {
  defineSchema,
  internalsOf,
  type AnySchema,
  type InferInput,
  type InferOutput,
  type Internals,
  type Schema,
} from '../core/schema';

interface Remembered {
  readonly mode: string;
  readonly outcome: unknown;
  readonly findings: readonly Finding[];
}

const copy = (finding: Finding): Finding => ({ ...finding, path: [...finding.path] });

/**
 * A schema that is made on first use, so that it can contain itself.
 *
 * @example
 * type Tree = { children: Tree[] };
 * const tree: Schema<Tree> = object({ children: array(lazy(() => tree)) });
 */
export function lazy<S extends AnySchema>(create: () => S): Schema<InferOutput<S>, InferInput<S>> {
  let created: Internals | undefined;
  const inner = (): Internals => (created ??= internalsOf(create()));
  return defineSchema(
    (input, run) => {
      // The options of a recursive union would otherwise check the same input again at each level,
      // which takes exponential time.
      const memo = (run.memo ??= new Map<object, Map<unknown, unknown>>());
      const seen = memo.get(inner) ?? new Map<unknown, unknown>();
      memo.set(inner, seen);
      const known = seen.get(input) as Remembered | undefined;
      if (known?.mode === run.mode) {
        for (const finding of known.findings) run.findings.push(copy(finding));
        return known.outcome;
      }

      if (++run.depth > run.maxDepth) throw new TooDeep();
      const mark = run.findings.length;
      return run.after(inner().run(input, run), (outcome) => {
        run.depth -= 1;
        if (typeof input === 'object')
          seen.set(input, {
            mode: run.mode,
            outcome,
            findings: run.findings.slice(mark).map(copy),
          });
        return outcome;
      });
    },
    { child: (key) => inner().child?.(key) },
  );
}
