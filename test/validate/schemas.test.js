const { codesOf, messagesOf, v } = require('../support/validate');

const noop = () => {};

test.each([
  ['string', v.string(), ['', 'a'], [1, new String('a')]],
  ['number', v.number(), [0, -1.5], [NaN, Infinity, '1', 1n]],
  ['bigint', v.bigint(), [1n], [1, '1']],
  ['boolean', v.boolean(), [false], [0, 'true']],
  ['symbol', v.symbol(), [Symbol('a')], ['a']],
  ['function', v.function(), [noop], [{}]],
  ['null', v.null(), [null], [undefined, 0]],
  ['undefined', v.undefined(), [undefined], [null]],
  ['date', v.date(), [new Date(0)], [new Date(NaN), '2025-01-01', 0]],
  ['absent', v.absent(), [undefined], [null, '']],
  ['literal', v.literal(1n), [1n], [1, '1']],
  ['oneOf', v.oneOf(['a', 2, null]), ['a', 2, null], ['b', '2']],
  ['oneOf an enum', v.oneOf({ Low: 0, 0: 'Low', High: 'high' }), [0, 'high'], ['Low', 'High']],
  ['manyOf', v.manyOf(['a', 'b']), [[], ['b', 'a']], [['a', 'a'], ['c'], 'a']],
  ['not', v.not(v.string()), [1], ['a']],
  ['optional', v.optional(v.string()), [undefined, ''], [null]],
  ['nullable', v.nullable(v.string()), [null], [undefined]],
  ['nullish', v.nullish(v.string()), [null, undefined], [1]],
  [
    'record',
    v.record(v.oneOf(['a', 'b']), v.number()),
    [{}, { a: 1 }],
    [{ c: 1 }, { a: 'x' }, [], new Map()],
  ],
  ['tuple', v.tuple([v.string(), v.number()]), [['a', 1]], [['a'], ['a', 1, 1], [1, 'a']]],
  [
    'rest first',
    v.tuple([v.rest(v.number()), v.string()]),
    [['a'], [1, 2, 'a']],
    [[], [1], ['a', 'a']],
  ],
  [
    'rest between',
    v.tuple([v.string(), v.rest(v.number()), v.null()]),
    [
      ['a', null],
      ['a', 1, 2, null],
    ],
    [['a', 1]],
  ],
])('%s', (_, schema, accepted, refused) => {
  for (const input of accepted) expect(schema).toParseAs(input, input);
  for (const input of refused) expect(schema).toRefuse(input);
});

test('results have the documented form', () => {
  const film = v.object({ cast: v.array(v.object({ name: v.string() })) });
  const issues = [{ code: 'required', path: ['cast', 1, 'name'], message: 'name is required' }];

  expect(v.safeParse(film, { cast: [] })).toStrictEqual({ valid: true, value: { cast: [] } });
  expect(v.safeParse(film, { cast: [{ name: 'a' }, {}] })).toStrictEqual({ valid: false, issues });
  expect(() => v.parse(film, { cast: [{ name: 'a' }, {}] })).toThrow(
    expect.objectContaining({ issues, message: 'name is required (at cast.1.name)' }),
  );
  expect(() => v.parse(film, null)).toThrow(v.ValidationError);
  expect([v.is(film, { cast: [] }), v.is(film, [])]).toEqual([true, false]);
});

describe('objects', () => {
  const withUnknown = (unknownKeys) => v.object({ a: v.number() }, { unknownKeys });

  test('unknown keys are stripped, rejected, kept or checked', () => {
    expect(withUnknown(undefined)).toParseAs({ a: 1, b: 'x' }, { a: 1 });
    expect(withUnknown('keep')).toParseAs({ a: 1, b: 'x' }, { a: 1, b: 'x' });
    expect(codesOf(withUnknown('reject'), { a: 'x', b: 'x' })).toEqual(['a type', 'b unknown_key']);
    expect(codesOf(withUnknown(v.string()), { a: 1, b: 'x', c: 1 })).toEqual(['c type']);
  });

  test('a missing optional field stays missing, or gets a new default each time', () => {
    const schema = v.object({
      a: v.optional(v.string()),
      b: v.optional(v.array(v.string()), () => []),
      c: v.nullish(v.number(), 0),
    });
    expect(v.parse(schema, { c: null })).toStrictEqual({ b: [], c: 0 });
    expect(v.parse(schema, {}).b).not.toBe(v.parse(schema, {}).b);
  });

  test('a default is not shared between results', () => {
    const schema = v.optional(v.unknown(), { tags: [] });
    v.parse(schema, undefined).tags.push('x');
    expect(v.parse(schema, undefined)).toEqual({ tags: [] });
  });

  test('any text is a key, and inherited members are not values', () => {
    const odd = '"]; throw 1; //\n$&\u2028';
    expect(v.object({ [odd]: v.number() })).toParseAs({ [odd]: 1 }, { [odd]: 1 });
    expect(v.object({ constructor: v.optional(v.string()), toString: v.absent() })).toParseAs(
      {},
      {},
    );
  });

  test('extend, pick, omit and partial keep the options', () => {
    const base = v.object(
      { a: v.number(), b: v.optional(v.number(), 5) },
      { unknownKeys: 'reject' },
    );
    expect(v.extend(base, { a: v.string() })).toParseAs({ a: 'x' }, { a: 'x', b: 5 });
    expect(codesOf(v.pick(base, ['a']), { a: 1, b: 1 })).toEqual(['b unknown_key']);
    expect(v.omit(base, ['a'])).toParseAs({}, { b: 5 });
    expect(v.partial(base)).toParseAs({}, {});
    expect(v.partial(base)).toRefuse({ a: null });
  });
});

describe('unions and intersections', () => {
  const text = v.object({ kind: v.literal('text'), text: v.string() });
  const image = v.object({ kind: v.oneOf(['image', 'photo']), width: v.number() });

  test("a union reports the issues of the one option of the input's kind", () => {
    expect(codesOf(v.union([v.number(), v.pipe(v.string(), v.email())]), 'x')).toEqual(['email']);
    expect(codesOf(v.union([text, image]), { kind: 'image' })).toEqual(['width required']);
    expect(codesOf(v.union([v.number(), v.string()]), true)).toEqual(['union']);
    expect(messagesOf(v.union([v.number(), text], 'No.'), {})).toEqual(['No.']);
  });

  test('a variant goes by its key', () => {
    const block = v.variant('kind', [text, image]);
    expect(block).toParseAs({ kind: 'photo', width: 1, text: 'x' }, { kind: 'photo', width: 1 });
    expect(block).toRefuse(
      { kind: 'video' },
      { path: ['kind'], message: 'kind must be one of: text, image, photo' },
    );
    expect(codesOf(block, { kind: 'text' })).toEqual(['text required']);
  });

  test('an intersection merges, and refuses results that disagree', () => {
    const nested = (shape) => v.object({ list: v.array(v.object(shape)) });
    const both = v.intersection([nested({ a: v.number() }), nested({ b: v.number() })]);
    expect(both).toParseAs({ list: [{ a: 1, b: 2, c: 3 }] }, { list: [{ a: 1, b: 2 }] });
    expect(codesOf(both, { list: [{}] })).toEqual(['list.0.a required', 'list.0.b required']);
    expect(codesOf(v.intersection([v.string(), v.pipe(v.string(), v.trim())]), ' a')).toEqual([
      'intersection',
    ]);
  });
});

test('forgiving schemas keep what is valid', () => {
  expect(v.fallback(v.number(), 0)).toParseAs('x', 0);
  expect(v.validItems(v.optional(v.number()))).toParseAs([1, 'x', undefined, 2], [1, undefined, 2]);
  expect(v.validItems(v.number())).toParseAs([...Array(500).fill('x'), 1], [1]);
  expect(v.validFields({ a: v.number(), b: v.number() })).toParseAs({ a: 1, b: 'x' }, { a: 1 });
  for (const [input, output] of [
    [1, [1]],
    [[1], [1]],
    [null, []],
  ])
    expect(v.wrapInArray(v.number())).toParseAs(input, output);
});

test('a single path can be checked, in the input or on its own', () => {
  const film = v.pipe(
    v.object({ title: v.string(), cast: v.optional(v.array(v.object({ age: v.number() }))) }),
    v.check(() => false),
  );
  expect(v.only(film, 'cast.0.age')).toParseAs({ cast: [{ age: 3 }] }, 3);
  expect(codesOf(v.only(film, ['cast', 1, 'age']), {})).toEqual(['cast.1.age required']);
  expect(v.schemaAt(film, 'title')).toAccept('x');
});

test.each([
  [() => v.object({ a: v.string }), 'must be called, as in string()'],
  [() => v.array(v.minLength(1)), 'goes in a pipe'],
  [() => v.parse(undefined, 1), 'Expected a schema, but got undefined'],
  [() => v.union(v.string(), v.number()), 'takes an array of schemas'],
  [() => v.record(v.string()), 'takes two schemas'],
  [() => v.tuple([v.rest(v.string()), v.rest(v.string())]), 'one rest at most'],
  [() => v.variant('kind', [v.object({ kind: v.string() })]), 'literal() or oneOf()'],
  [() => v.pick(v.object({ a: v.string() }), ['b']), 'no field "b"'],
  [() => v.partial(v.string()), 'made by object()'],
  [() => v.object({}, { unknownKeys: 'strict' }), 'unknownKeys must be one of'],
  [() => v.schemaAt(v.object({}), 'a.b'), 'no single schema for "a"'],
  [() => v.minLength(-1), 'whole number from 0'],
  [() => v.multipleOf(0), 'positive number'],
  [() => v.date({ format: 'yyyy-MM-dd' }), 'has "yyyy"'],
  [() => v.parse(v.string(), '', { mode: 'query' }), 'mode must be one of'],
])('a mistake in a schema names its cause (%#)', (build, message) => {
  expect(build).toThrow(message);
});
