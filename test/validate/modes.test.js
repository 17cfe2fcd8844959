const { codesOf, messagesOf, v } = require('../support/validate');

const utc = (text) => new Date(`${text}Z`);

describe.each(['form', 'string'])('in %s mode', (mode) => {
  test.each([
    [v.string(), ' a ', 'a'],
    [v.string({ trim: false }), ' a ', ' a '],
    [v.number(), '\u00a0-1.5e2 ', -150],
    [v.number(), '\u22123', -3],
    [v.number(), '0', 0],
    [v.number({ decimal: ',' }), '1,5', 1.5],
    [v.bigint(), ' 9007199254740993', 9007199254740993n],
    ...['TRUE', ' on', 'Yes', '1'].map((text) => [v.boolean(), text, true]),
    ...['False', 'off', 'NO', '0'].map((text) => [v.boolean(), text, false]),
    [v.date(), ' 2025-04-03 ', utc('2025-04-03T00:00')],
    [v.oneOf([0, 2]), ' 0', 0],
    [v.literal(false), 'off', false],
    [v.optional(v.number()), ' ', undefined],
    [v.optional(v.pipe(v.string(), v.email()), 'none'), '', 'none'],
    [v.nullable(v.date()), '', null],
    [v.absent(), '', undefined],
    [v.array(v.number()), '1', [1]],
    [v.array(v.number()), '', []],
    [
      v.json(v.object({ at: v.date() })),
      '\ufeff{"at":"2025-04-03"}',
      { at: utc('2025-04-03T00:00') },
    ],
  ])('what people type is read (%#)', (schema, input, output) => {
    expect(v.parse(v.object({ field: schema }), { field: input }, { mode }).field).toEqual(output);
  });

  test.each([
    [v.number(), '', 'required'],
    ...['0x10', '1 000', 'Infinity', '1e999', '12px', ','].map((text) => [
      v.number(),
      text,
      'type',
    ]),
    ...['1,5', '1,500', '1.234,5'].map((text) => [v.number(), text, 'ambiguous_number']),
    [v.number({ decimal: ',' }), '1.500', 'ambiguous_number'],
    [v.number(), '9007199254740993', 'imprecise_number'],
    [v.boolean(), 'maybe', 'type'],
    ...['03/04/2025', '3.4.25', '03-04-2025 10:00'].map((text) => [
      v.date(),
      text,
      'ambiguous_date',
    ]),
    ...['2025-02-29', '2025-13-01', '2025-01-01T24:00', '25/12/2025', 'April 3', '1'].map(
      (text) => [v.date(), text, 'date_format'],
    ),
    [v.json(), '{', 'json'],
    [v.json(v.number()), '"1"', 'type'],
  ])('nothing is guessed (%#)', (schema, input, code) => {
    expect(codesOf(schema, input, { mode })).toEqual([code]);
  });
});

test('a message names the ambiguity', () => {
  expect(
    messagesOf(
      v.object({ price: v.number(), day: v.date() }),
      { price: '1,5', day: '03/04/2025' },
      { mode: 'form' },
    ),
  ).toEqual([
    expect.stringMatching(
      /price is ambiguous: the comma in "1,5" could mark decimals or thousands/,
    ),
    expect.stringMatching(/day is ambiguous: "03\/04\/2025" could start with the day or the month/),
  ]);
});

test('only string mode splits at commas', () => {
  expect(v.array(v.string())).toParseAs('a, b', ['a', 'b'], { mode: 'string' });
  expect(v.array(v.string())).toParseAs('a, b', ['a, b'], { mode: 'form' });
});

test('JSON mode reads only what JSON cannot write', () => {
  const schema = v.object({ at: v.date(), big: v.bigint(), n: v.optional(v.number()) });
  const input = { at: '2025-04-03T12:00:00.123456+02:00', big: '12' };
  expect(schema).toParseAs(
    input,
    { at: utc('2025-04-03T10:00:00.123'), big: 12n },
    { mode: 'json' },
  );
  expect(codesOf(schema, { ...input, n: '1' }, { mode: 'json' })).toEqual(['n type']);
  expect(codesOf(schema, { ...input, n: null }, { mode: 'json' })).toEqual(['n required']);
  expect(codesOf(schema, { ...input, n: null }, { mode: 'stored' })).toEqual([]);
  expect(codesOf(schema, input)).toEqual(['at type', 'big type']);
});

test('fromString reads one field from text, and no other', () => {
  expect(
    codesOf(v.object({ a: v.fromString(v.number()), b: v.number() }), { a: '1', b: '1' }),
  ).toEqual(['b type']);
});

test.each([
  ['DD/MM/YYYY', '03/04/2025', '2025-04-03T00:00'],
  ['M/D/YYYY H:mm', '3/4/2025 9:05', '2025-03-04T09:05'],
  ['MMM DD YYYY', 'jun 12 1998', '1998-06-12T00:00'],
  ['D. MMMM YYYY', '29. February 2024', '2024-02-29T00:00'],
  ['YYYYMMDDTHHmmss.SSSZ', '00990403T120000.500-0130', '0099-04-03T13:30:00.500'],
  ['DD/MM/YYYY', '31/04/2025', undefined],
  ['DD.MM.YYYY', '03x04x2025', undefined],
  ['MMM YYYY', 'Jux 2025', undefined],
])('the format %s reads %s', (format, input, expected) => {
  expect(v.safeParse(v.date({ format }), input).value).toEqual(expected && utc(expected));
});
