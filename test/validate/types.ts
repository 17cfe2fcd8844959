// Checked by the compiler, from types.test.js. Nothing here runs.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { expectTypeOf } from 'expect-type';
import * as v from 'strapi-plugin-ripple/validate';
import { strongPassword } from 'strapi-plugin-ripple/validate/password';
import { phone } from 'strapi-plugin-ripple/validate/phone';
import { z } from 'zod';

declare function output<S extends v.Schema>(schema: S): v.InferOutput<S>;
declare function input<S extends v.Schema>(schema: S): v.InferInput<S>;

const film = v.object({
  title: v.pipe(v.string(), v.trim(), v.minLength(1), v.maxLength(9)),
  year: v.optional(v.pipe(v.number(), v.integer(), v.min(1888)), 2000),
  rating: v.nullish(v.oneOf(['G', 'R'])),
  tags: v.pipe(v.string(), v.split(','), v.minLength(1)),
});
expectTypeOf(output(film)).toEqualTypeOf<{
  title: string;
  year: number;
  rating?: 'G' | 'R' | null;
  tags: string[];
}>();
expectTypeOf(input(film)).toEqualTypeOf<{
  title: string;
  year?: number;
  rating?: 'G' | 'R' | null;
  tags: string;
}>();
expectTypeOf(film).toExtend<StandardSchemaV1>();

expectTypeOf(
  output(v.extend(v.pick(film, ['title', 'year']), { year: v.bigint() })),
).toEqualTypeOf<{ title: string; year: bigint }>();
expectTypeOf(output(v.partial(v.omit(film, ['tags', 'rating'])))).toEqualTypeOf<{
  title?: string;
  year?: number;
}>();
expectTypeOf(output(v.object({ a: v.string() }, { unknownKeys: 'keep' })).other).toBeUnknown();
expectTypeOf(output(v.record(v.string(), v.date()))).toEqualTypeOf<Record<string, Date>>();
expectTypeOf(output(v.record(v.oneOf(['a']), v.null()))).toEqualTypeOf<{ a?: null }>();
expectTypeOf(output(v.readonly(v.array(v.symbol())))).toEqualTypeOf<readonly symbol[]>();
expectTypeOf(output(v.tuple([v.string(), v.rest(v.number()), v.boolean()]))).toEqualTypeOf<
  [string, ...number[], boolean]
>();
expectTypeOf(output(v.union([v.literal(1), v.undefined()]))).toEqualTypeOf<1 | undefined>();
expectTypeOf(
  output(v.intersection([v.object({ a: v.string() }), v.object({ b: v.number() })])),
).toEqualTypeOf<{ a: string } & { b: number }>();
expectTypeOf(
  output(v.variant('k', [v.object({ k: v.literal('a') }), v.object({ k: v.literal('b') })])),
).toEqualTypeOf<{ k: 'a' } | { k: 'b' }>();
expectTypeOf(output(v.fallback(v.number(), null))).toEqualTypeOf<number | null>();
expectTypeOf(output(v.validFields({ a: v.number() }))).toEqualTypeOf<{ a?: number }>();
expectTypeOf(output(v.json(v.manyOf(['a', 'b'])))).toEqualTypeOf<('a' | 'b')[]>();
expectTypeOf(output(v.object({ n: z.string().transform(Number) }))).toEqualTypeOf<{ n: number }>();
expectTypeOf(
  output(v.pipe(v.string(), strongPassword(), phone(), v.not(v.literal('')))),
).toBeString();

enum Level {
  Low,
  High,
}
expectTypeOf(output(v.oneOf(Level))).toExtend<Level | string>();

const isText = (value: unknown): value is string => typeof value === 'string';
const either = v.union([v.string(), v.number()]);
expectTypeOf(output(v.pipe(v.unknown(), v.assert(isText), v.minLength(1)))).toBeString();
expectTypeOf(output(v.pipe(either, v.refute(isText), v.min(1)))).toBeNumber();
expectTypeOf(output(v.pipe(either, v.when(isText, v.split(','))))).toEqualTypeOf<
  number | string[]
>();
expectTypeOf(
  output(
    v.pipe(
      v.string(),
      v.transform((text) => Promise.resolve(text.length)),
    ),
  ),
).toBeNumber();
expectTypeOf(
  output(
    v.pipe(
      film,
      v.check(({ year }) => year > 0),
      v.inspect(({ tags }) => tags),
    ),
  ),
).toEqualTypeOf(output(film));
v.pipe(
  v.string(),
  v.check((name, { context }: v.Tools<string[]>) => !context.includes(name)),
);

interface Tree {
  children: Tree[];
}
const tree: v.Schema<Tree> = v.object({ children: v.array(v.lazy(() => tree)) });

declare const unknownValue: unknown;
if (v.is(v.array(v.string()), unknownValue)) expectTypeOf(unknownValue).toEqualTypeOf<string[]>();
const result = v.safeParse(tree, unknownValue);
if (result.valid) expectTypeOf(result.value).toEqualTypeOf<Tree>();
else expectTypeOf(result.issues).toEqualTypeOf<v.Issue[]>();

// @ts-expect-error -- a field is missing
v.object({}) satisfies v.Schema<Tree>;
// @ts-expect-error -- a number has no length
v.pipe(v.number(), v.minLength(1));
// @ts-expect-error -- not narrowed yet
v.pipe(v.unknown(), v.trim());
// @ts-expect-error -- a date is not compared with a number
v.pipe(v.date(), v.min(1));
// @ts-expect-error -- the default has another type
v.optional(v.number(), 'x');
// @ts-expect-error -- no such field
v.pick(film, ['titel']);
// @ts-expect-error -- a check is no schema
v.array(v.minLength(1));
