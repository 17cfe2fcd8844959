const valibot = require('valibot');
const { codesOf, v } = require('../support/validate');

const tree = v.object({ children: v.array(v.lazy(() => tree)) });
const nest = (depth, wrap, leaf) => Array.from({ length: depth }).reduce(wrap, leaf);
const treeOf = (depth) => nest(depth, (child) => ({ children: [child] }), { children: [] });

test('nesting is refused past the limit, with no stack overflow up to the highest limit', () => {
  expect(codesOf(tree, treeOf(100))).toEqual([]);
  expect(codesOf(tree, treeOf(101))).toEqual(['too_deep']);
  expect(codesOf(tree, treeOf(250), { maxDepth: 250 })).toEqual([]);
  expect(codesOf(tree, treeOf(100_000), { maxDepth: 250 })).toEqual(['too_deep']);
  expect(codesOf(tree, { children: Array.from({ length: 500 }, () => treeOf(1)) })).toEqual([]);
});

test('cyclic input is refused, whatever would forgive it', async () => {
  const cycle = { children: [] };
  cycle.children.push(cycle, cycle);
  const slow = v.pipe(
    v.unknown(),
    v.check(async () => true),
    v.object({ children: v.array(v.lazy(() => slow)) }),
  );

  expect(codesOf(v.fallback(v.union([tree, v.unknown()]), null), cycle)).toEqual(['too_deep']);
  expect((await v.safeParseAsync(slow, cycle)).issues).toMatchObject([{ code: 'too_deep' }]);
});

test("input that overflows another library's recursion is refused too", () => {
  const foreign = valibot.object({ children: valibot.array(valibot.lazy(() => foreign)) });
  expect(codesOf(v.optional(foreign), treeOf(100_000))).toEqual(['too_deep']);
});

test('a recursive union looks at each level once for each option', () => {
  const count = jest.fn(() => true);
  const option = (kind) =>
    v.object({
      next: v.nullable(link),
      kind: v.pipe(v.unknown(), v.check(count), v.literal(kind)),
    });
  const link = v.lazy(() => v.union([option('a'), option('b')]));

  expect(
    codesOf(
      link,
      nest(60, (next) => ({ next, kind: 'b' }), null),
    ),
  ).toEqual([]);
  expect(count).toHaveBeenCalledTimes(120);
});

test('checking stops past the limit of issues', () => {
  const count = jest.fn(() => false);
  const codes = codesOf(
    v.array(v.array(v.pipe(v.number(), v.check(count)))),
    Array(1000).fill(Array(1000).fill(0)),
  );
  expect([codes.length, codes.at(-1), count.mock.calls.length]).toEqual([
    101,
    'too_many_issues',
    101,
  ]);
  expect(codesOf(v.array(v.number()), ['a', 'b'], { maxIssues: 2 })).toEqual(['0 type', '1 type']);
});

test('a __proto__ key pollutes nothing', () => {
  const input = JSON.parse('{"a":1,"__proto__":{"polluted":true}}');
  const keep = v.object({}, { unknownKeys: 'keep' });
  for (const schema of [
    keep,
    v.record(v.string(), v.unknown()),
    v.intersection([keep, v.unknown()]),
  ]) {
    const output = v.parse(schema, input);
    expect([Object.keys(output), output.polluted, {}.polluted]).toEqual([
      ['a'],
      undefined,
      undefined,
    ]);
  }
  expect(codesOf(v.object({ a: v.number() }, { unknownKeys: 'reject' }), input)).toEqual([
    '__proto__ unknown_key',
  ]);
});

// Anything worse than linear would not finish on these.
test.each(['1', '1,', 'a', 'a.', 'a@', ' ', '-', 'e\u0301', '\u0301', '🇩'])(
  'a million times "%s" gets an answer',
  (unit) => {
    const input = `${unit.repeat(1_000_000)}!`;
    const texts = [v.email(), v.url(), v.length(5_000_000)].map((step) => v.pipe(v.string(), step));
    for (const schema of [
      v.number(),
      v.bigint(),
      v.boolean(),
      v.date(),
      v.date({ format: 'D MMMM YYYY' }),
      ...texts,
    ]) {
      const { issues } = v.safeParse(schema, input, { mode: 'form' });
      expect(issues).toHaveLength(1);
      expect(issues[0].message.length).toBeLessThan(400);
    }
  },
);
