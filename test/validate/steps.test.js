const { strongPassword } = require('strapi-plugin-ripple/validate/password');
const { phone } = require('strapi-plugin-ripple/validate/phone');
const { codesOf, messagesOf, v } = require('../support/validate');

const text = (...steps) => v.pipe(v.string(), ...steps);
const number = (...steps) => v.pipe(v.number(), ...steps);
const FAMILY = '👨‍👩‍👧‍👦';

test.each([
  ['min', number(v.min(1)), [1], [0.9]],
  ['min', v.pipe(v.date(), v.min(new Date(5))), [new Date(5)], [new Date(4)]],
  ['max', v.pipe(v.bigint(), v.max(1n)), [1n], [2n]],
  ['greater_than', number(v.greaterThan(0)), [0.1], [0]],
  ['less_than', number(v.lessThan(0)), [-1], [0]],
  ['integer', number(v.integer()), [-2], [1.5]],
  ['multiple_of', number(v.multipleOf(0.1)), [0.3, -1.1, 1e21], [0.35, 1e-7]],
  [
    'min_length',
    text(v.minLength(2)),
    ['ab', FAMILY.repeat(2)],
    ['a', FAMILY, 'e\u0301', '🇩🇰', '\r\n'],
  ],
  [
    'max_length',
    text(v.maxLength(1)),
    ['', FAMILY, 'e\u0301', '한'.normalize('NFD')],
    ['ab', '🇩🇰🇩🇰'],
  ],
  ['length', v.pipe(v.array(v.number()), v.length(1)), [[1]], [[], [1, 2]]],
  ['empty', text(v.nonEmpty()), ['a'], ['', ' \u00a0\n']],
  ['empty', v.pipe(v.record(v.string(), v.number()), v.nonEmpty()), [{ a: 1 }], [{}]],
  ['pattern', text(v.pattern(/^a/g)), ['a', 'a'], ['b']],
  ['starts_with', text(v.startsWith('a')), ['ab'], ['ba']],
  ['ends_with', text(v.endsWith('a')), ['ba'], ['ab']],
  [
    'email',
    text(v.email()),
    ["o'hara+x@mail.example.com", 'søren@bücher.example'],
    [
      'a@b',
      'a b@example.com',
      'a..b@example.com',
      'a@-x.example',
      'a@b@example.com',
      'a@example.com\n',
    ],
  ],
  [
    'url',
    text(v.url()),
    ['https://example.com/a?b#c', 'HTTP://localhost:1'],
    ['example.com', 'javascript:alert(1)', 'https:example.com', ' https://example.com', 'https://'],
  ],
  [
    'url',
    text(v.url({ protocols: ['mailto'] })),
    ['mailto:a@example.com'],
    ['https://example.com'],
  ],
  [
    'weak_password',
    text(strongPassword({ commonWords: ['zyxquorbleflint'] })),
    ['tidal-mango-47-parapet'],
    ['Password1!', 'zyxquorbleflint', 'a'.repeat(1e5)],
  ],
  [
    'phone',
    text(phone()),
    ['+447400123456'],
    ['07400 123456', '+44 1', 'call +447400123456', '+442079460958 ext. 5'],
  ],
  ['phone', text(phone({ country: 'GB', mobile: true })), ['+447400123456'], ['020 7946 0958']],
])('%s (%#)', (code, schema, accepted, refused) => {
  for (const input of accepted) expect(schema).toParseAs(input, input);
  for (const input of refused) expect([input, codesOf(schema, input)]).toEqual([input, [code]]);
});

test.each([
  [number(v.round()), -2.5, -3],
  [number(v.round()), -0.4, 0],
  [number(v.round(2)), 1.005, 1.01],
  [text(v.truncate(2)), `a${FAMILY}b`, `a${FAMILY}`],
  [v.pipe(v.array(v.number()), v.truncate(1)), [1, 2], [1]],
  [text(v.trim(), v.lowercase()), ' Ab ', 'ab'],
  [text(v.split(';'), v.array(v.fromString(v.number()))), '1; 2', [1, 2]],
  [text(v.split(';')), '', []],
  [text(phone({ country: 'GB' })), ' (07400) 123-456', '+447400123456'],
  [
    v.pipe(
      v.unknown(),
      v.when((value) => typeof value === 'string', v.trim()),
    ),
    ' a',
    'a',
  ],
  [
    v.pipe(
      v.unknown(),
      v.when((value) => typeof value === 'string', v.trim()),
    ),
    1,
    1,
  ],
])('converting (%#)', (schema, input, output) => {
  expect(schema).toParseAs(input, output);
});

describe('a pipe', () => {
  test('collects failed checks, and stops at a transform or a failed assertion', () => {
    const convert = jest.fn();
    expect(
      codesOf(
        text(
          v.minLength(2),
          v.check(() => false),
          v.email(),
          v.transform(convert),
          v.url(),
        ),
        'a',
      ),
    ).toEqual(['min_length', 'invalid', 'email']);
    expect(convert).not.toHaveBeenCalled();
    expect(
      codesOf(v.pipe(v.unknown(), v.assert(Array.isArray, { code: 'list' }), v.minLength(1)), null),
    ).toEqual(['list']);
    expect(
      codesOf(
        v.pipe(
          v.unknown(),
          v.refute((value) => value === null),
          v.minLength(1),
        ),
        null,
      ),
    ).toEqual(['invalid']);
  });

  test('can put issues on fields, with a context', () => {
    const contact = v.pipe(
      v.object({ name: v.string(), mail: v.optional(v.string()), phone: v.optional(v.string()) }),
      v.check(({ mail, phone: tel }) => mail ?? tel, {
        message: 'Give one',
        code: 'either',
        at: ['mail', 'phone'],
      }),
      v.inspect(
        ({ name }, { context, report }) =>
          context.includes(name) && report({ code: 'reserved', at: ['name'] }),
      ),
    );
    expect(codesOf(contact, { name: 'admin' }, { context: ['admin'] })).toEqual([
      'mail either',
      'phone either',
      'name reserved',
    ]);
    expect(contact).toAccept({ name: 'admin', mail: 'x' }, { context: [] });
  });

  test('does not hide an error that a function throws', () => {
    expect(() => v.safeParse(v.fallback(text(v.transform(JSON.parse)), 0), '{')).toThrow('JSON');
  });
});

describe('messages', () => {
  const form = v.object({ a: text(v.minLength(3), v.email()), b: v.array(v.number()) });
  const input = { a: 'x', b: ['x'] };

  test('all, the first, or the first for each path', () => {
    expect(messagesOf(form, input)).toEqual([
      'a must have at least 3 characters',
      'a must be an email address',
      'Item 1 of b must be a number',
    ]);
    expect(codesOf(form, input, { collect: 'first' })).toEqual(['a min_length']);
    expect(codesOf(form, input, { collect: 'firstPerPath' })).toEqual(['a min_length', 'b.0 type']);
  });

  test("templates take the label, path, value and parameters, and a user's braces stay text", () => {
    const step = v.minLength(20, {
      message: '{label} at {path}: "{value}" < {min} {unit} {other}',
      params: { unit: 'letters' },
    });
    const schema = v.object({ a: v.array(v.label('Tag', text(step))) });
    expect(messagesOf(schema, { a: ['{min} $& {label}'] })).toEqual([
      'Tag at a.0: "{min} $& {label}" < 20 letters {other}',
    ]);
  });

  test("a check's own message beats a translation, which beats the default", () => {
    const schema = v.object({
      a: v.string(),
      b: v.string(({ code }) => code),
      c: v.explain('One message', form),
    });
    expect(messagesOf(schema, { c: input }, { messages: { required: '{label} manque' } })).toEqual([
      'a manque',
      'required',
      'One message',
    ]);
  });

  test('they can be looked up by path, or as a tree', () => {
    const at = (...path) => ({ code: 'x', path, message: path.join('/') });
    const issues = [
      at(),
      at('a'),
      at('a'),
      at('b'),
      at('b', 0, 'c'),
      at('b', 0),
      at('__proto__', 'x'),
    ];
    expect([
      v.errorsAt(issues, 'a'),
      v.errorsAt(issues, 'b.0.c'),
      v.errorsAt(issues, ['c']),
    ]).toEqual([['a', 'a'], ['b/0/c'], []]);
    expect(JSON.stringify(v.errorTree(issues))).toBe(
      '{"":[""],"a":["a","a"],"b":{"0":{"c":["b/0/c"],"":["b/0"]},"":["b"]},"__proto__":{"x":["__proto__/x"]}}',
    );
    expect({}.x).toBeUndefined();
  });
});

test('the matchers fail when they should, and say why', async () => {
  expect(() => expect(v.string()).toAccept(1)).toThrow(
    /to accept the input\nInput: 1\nIssues: .*must be text/,
  );
  expect(() => expect(v.string()).toParseAs('a', 'b')).toThrow('Output: "a"');
  expect(() => expect(v.string()).toRefuse('a')).toThrow('to refuse');
  expect(() => expect(v.string()).toRefuse(1, { code: 'required' })).toThrow('to refuse');
  await expect(expect(text(v.check(async () => false))).toAccept('a')).rejects.toThrow('to accept');
});
