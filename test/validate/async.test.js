const { setTimeout: sleep } = require('node:timers/promises');
const { z } = require('zod');
const valibot = require('valibot');
const { codesOf, v } = require('../support/validate');

test('steps run one after another, in order', async () => {
  const order = [];
  const note = (name, ms) =>
    v.transform((value) => sleep(ms).then(() => (order.push(name), value + name)));
  const schema = v.object({
    a: v.pipe(v.string(), note('1', 20), note('2', 0)),
    b: v.array(v.pipe(v.string(), note('3', 5))),
  });

  expect(await v.parseAsync(schema, { a: '', b: ['', 'x'] })).toEqual({ a: '12', b: ['3', 'x3'] });
  expect(order).toEqual(['1', '2', '3', '3']);
});

test('a sync call that meets an async step says so, and leaves no rejection unhandled', async () => {
  const schema = v.object({
    a: v.pipe(
      v.string(),
      v.check(() => Promise.reject(new Error('Down.'))),
    ),
  });
  for (const call of [v.parse, v.safeParse, v.is])
    expect(() => call(schema, { a: '' })).toThrow('Use parseAsync');
  await expect(v.safeParseAsync(schema, { a: '' })).rejects.toThrow('Down.');
});

test('a long async list needs no deep stack, and a promise in the input stays a value', async () => {
  const promise = Promise.resolve(1);
  const items = await v.parseAsync(
    v.array(
      v.pipe(
        v.unknown(),
        v.check(async () => true),
      ),
    ),
    Array(30_000).fill(promise),
  );
  expect(items).toHaveLength(30_000);
  expect(items[0]).toBe(promise);
});

describe('Standard Schema', () => {
  test('a schema is one, and is async only when it must be', async () => {
    const { version, vendor, validate } = v.object({ a: v.number() })['~standard'];
    expect([version, vendor, validate({ a: 1 })]).toEqual([1, 'ripple', { value: { a: 1 } }]);
    expect(validate({}).issues).toMatchObject([{ path: ['a'], message: 'a is required' }]);
    const slow = v.pipe(
      v.number(),
      v.transform(async (n) => n + 1),
    );
    await expect(slow['~standard'].validate(1)).resolves.toEqual({ value: 2 });
  });

  test("other libraries' schemas nest, with their paths and results", async () => {
    const schema = v.object({
      zod: z.object({ n: z.array(z.coerce.number()) }),
      valibot: v.optional(valibot.object({ n: valibot.number('{value}') })),
    });
    expect(schema).toParseAs({ zod: { n: ['1'] } }, { zod: { n: [1] } });
    expect(codesOf(schema, { zod: { n: ['x'] }, valibot: { n: 'x' } })).toEqual([
      'zod.n.0 invalid_type',
      'valibot.n invalid',
    ]);
    expect(schema).toRefuse({ zod: { n: [] }, valibot: { n: 'x' } }, '{value}');

    const slow = z.string().refine(async (text) => text === 'a');
    expect((await v.safeParseAsync(v.array(slow), ['a', 'b'])).issues).toMatchObject([
      { path: [1] },
    ]);
    expect(() => v.parse(slow, 'a')).toThrow('Use parseAsync');
  });
});
