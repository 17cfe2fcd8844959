const fc = require('fast-check');
const { z } = require('zod');
const { v } = require('../support/validate');

const SETTINGS = { seed: Number(process.env.RIPPLE_SEED ?? 2026), numRuns: 1500 };

// A description is a function of the library to build it in, with values that often fit it.
const anything = fc.constantFrom(
  undefined,
  null,
  '',
  ' ',
  'a',
  'abc',
  '1',
  0,
  1,
  2.5,
  -1,
  NaN,
  true,
  [],
  {},
);
const leaf = (ripple, zod, ...values) =>
  fc.constant({ ripple, zod, input: fc.constantFrom(...values) });
const roughly = (input) => fc.oneof({ weight: 6, arbitrary: input }, anything);

const { description } = fc.letrec((tie) => {
  const wrap = (ripple, zod, input = (inner) => inner) =>
    tie('description').map((inner) => ({
      ripple: (step) => ripple(step(inner.ripple(step))),
      zod: () => zod(inner.zod()),
      input: roughly(input(inner.input)),
    }));
  const pair = (ripple, zod, input) =>
    fc.tuple(tie('description'), tie('description')).map(([a, b]) => ({
      ripple: (step) => ripple(step(a.ripple(step)), step(b.ripple(step))),
      zod: () => zod(a.zod(), b.zod()),
      input: roughly(input(a.input, b.input)),
    }));
  const fields = (a, b) =>
    fc.record({ a, b, c: anything }, { requiredKeys: ['a'], noNullPrototype: true });
  return {
    description: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        leaf(
          () => v.pipe(v.string(), v.minLength(1), v.maxLength(2)),
          () => z.string().min(1).max(2),
          '',
          'a',
          'abc',
        ),
        leaf(
          () => v.pipe(v.number(), v.integer(), v.min(0), v.max(1)),
          () => z.number().int().min(0).max(1),
          -1,
          0,
          0.5,
          1,
          2,
        ),
        leaf(
          () => v.pipe(v.string(), v.trim()),
          () => z.string().trim(),
          ' a',
        ),
        leaf(
          () => v.boolean(),
          () => z.boolean(),
          true,
          false,
        ),
        leaf(
          () => v.oneOf(['a', 'b']),
          () => z.enum(['a', 'b']),
          'a',
          'b',
        ),
      ),
      wrap(v.nullable, z.nullable),
      wrap(v.nullish, (inner) => z.preprocess((x) => x, z.union([z.null(), z.undefined(), inner]))),
      wrap(
        (inner) => v.optional(inner, 'default'),
        (inner) => z.union([z.undefined().transform(() => 'default'), inner]),
      ),
      wrap(
        (inner) => v.fallback(inner, 'fallback'),
        (inner) => inner.catch('fallback'),
      ),
      wrap(v.array, z.array, (item) => fc.array(item, { maxLength: 3 })),
      pair(
        (a, b) => v.union([a, b]),
        (a, b) => z.union([a, b]),
        fc.oneof,
      ),
      pair(
        (a, b) => v.object({ a, b }),
        (a, b) => z.preprocess(withKeys, z.object({ a, b })),
        fields,
      ),
      pair(
        (a, b) => v.object({ a, b }, { unknownKeys: 'reject' }),
        (a, b) => z.preprocess(withKeys, z.strictObject({ a, b })),
        fields,
      ),
    ),
  };
});

/** Zod tells a missing key from one that is `undefined`; Ripple does not. */
function withKeys(input) {
  return input?.constructor === Object ? { a: undefined, b: undefined, ...input } : input;
}

const cases = description.chain((built) => fc.tuple(fc.constant(built), roughly(built.input)));
const same = (schema) => schema;
const options = fc.record({
  mode: fc.constantFrom('strict', 'json', 'stored', 'form', 'string'),
  collect: fc.constantFrom('all', 'first', 'firstPerPath'),
});

test('it accepts what Zod accepts, gives the same value, and leaves the input alone', () => {
  const outcomes = { true: 0, false: 0 };
  const property = fc.property(cases, ([{ ripple, zod }, input]) => {
    const before = fc.stringify(input);
    const [ours, theirs] = [v.safeParse(ripple(same), input), zod().safeParse(input)];
    expect([ours.valid, ours.value]).toEqual([theirs.success, theirs.data]);
    expect(fc.stringify(input)).toBe(before);
    outcomes[ours.valid] += 1;
  });
  fc.assert(property, SETTINGS);
  expect(Math.min(outcomes.true, outcomes.false)).toBeGreaterThan(200);
});

// It also takes away every shortcut of the generated code.
test('making every part asynchronous changes no result', async () => {
  const delayed = (schema) =>
    v.pipe(
      v.unknown(),
      v.check(async () => true),
      schema,
    );
  const property = fc.asyncProperty(cases, options, async ([{ ripple }, input], chosen) => {
    expect(await v.safeParseAsync(ripple(delayed), input, chosen)).toStrictEqual(
      v.safeParse(ripple(same), input, chosen),
    );
  });
  await fc.assert(property, SETTINGS);
});

test('the first issue is the first of all', () => {
  const property = fc.property(cases, ([{ ripple }, input]) => {
    const [all, first] = ['all', 'first'].map((collect) =>
      v.safeParse(ripple(same), input, { collect }),
    );
    expect(first.valid).toBe(all.valid);
    // A union may find a second option near when it looks no further.
    if (!all.valid && ![all, first].some(({ issues }) => issues[0].code === 'union')) {
      expect(first.issues).toEqual(all.issues.slice(0, 1));
    }
  });
  fc.assert(property, SETTINGS);
});

test('lengths agree with segmenting the whole text', () => {
  const unit = fc.constantFrom(
    'a',
    '\r',
    '\n',
    '\u0301',
    '\u200d',
    '👩',
    '🏽',
    '🇩',
    '🇰',
    '\u1100',
    '\u1161',
    '\ud83d',
    'e'.padEnd(300, '\u0301'),
  );
  const property = fc.property(
    fc.string({ unit, maxLength: 400, size: 'max' }),
    fc.nat(400),
    (text, cut) => {
      const characters = [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
      expect(v.is(v.pipe(v.string(), v.length(characters.length)), text)).toBe(true);
      expect(v.parse(v.pipe(v.string(), v.truncate(cut)), text)).toBe(
        characters.slice(0, cut).join(''),
      );
    },
  );
  fc.assert(property, { ...SETTINGS, numRuns: 200 });
});

test('numbers and dates come back from their text', () => {
  const dates = fc.date({
    min: new Date('0000-01-01'),
    max: new Date('9999-12-31'),
    noInvalidDate: true,
  });
  const property = fc.property(
    fc.double({ min: -1e15, max: 1e15, noNaN: true }),
    dates,
    (number, date) => {
      const input = { number: ` ${number} `, date: date.toISOString() };
      expect(
        v.parse(v.object({ number: v.number(), date: v.date() }), input, { mode: 'form' }),
      ).toEqual({ number: number + 0, date });
    },
  );
  fc.assert(property, SETTINGS);
});
