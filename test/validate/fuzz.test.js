const fc = require('fast-check');
const v = require('strapi-plugin-ripple/validate');
const { fuzz, soup } = require('../support/fuzz');
const { seeded } = require('../support/store');

const TOKENS = ['YYYY', 'MMMM', 'MMM', 'MM', 'M', 'DD', 'D', 'HH', 'H', 'mm', 'ss', 'SSS', 'Z'];
const SIGNS = [...'/-.:, T()[]{}\\^$*+?|'];
const isInvalid = (error) => error instanceof v.ValidationError;

test('any date format reads dates or is refused by name', () =>
  fuzz(
    fc.tuple(soup([...TOKENS, ...SIGNS]), soup(['2024', '02', '1', 'May', ...SIGNS])),
    ([format, text]) => v.safeParse(v.date({ format: `YYYY${format}` }), text, { mode: 'form' }),
    ({ message }) => message.startsWith('The date format'),
  ));

test('a date that is written in a format is read back, whatever stands between its parts', () => {
  const dates = fc.date({
    min: new Date('1000-01-01'),
    max: new Date('9999-12-31'),
    noInvalidDate: true,
  });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6], { minLength: 7 });
  const property = fc.property(dates, order, fc.constantFrom(...SIGNS), (date, places, sign) => {
    const write = (parts) => places.map((at) => parts[at]).join(sign);
    const format = write(['YYYY', 'MM', 'DD', 'HH', 'mm', 'ss', 'SSS']);
    const text = write(date.toISOString().match(/\d+/g));
    expect(v.parse(v.date({ format }), text, { mode: 'form' })).toEqual(date);
  });
  fc.assert(property, seeded(1000));
});

test('any text is a real date or an issue', () =>
  fuzz(
    soup(['2024-02-29', '2023-02-29', '0000-01-01', 'T', ' ', '23:59', ':60', '.5', 'Z', '+24:00']),
    (text) => expect(v.parse(v.date(), text, { mode: 'form' }).getTime()).not.toBeNaN(),
    isInvalid,
  ));

test('any text is a finite number or an issue', () =>
  fuzz(
    fc.tuple(soup([...'01.,-+e_ ', '999', '0x', 'Infinity']), fc.constantFrom('.', ',', undefined)),
    ([text, decimal]) =>
      expect(Number.isFinite(v.parse(v.number({ decimal }), text, { mode: 'form' }))).toBe(true),
    isInvalid,
  ));

test('any path leads to a schema or is refused by name', () => {
  const film = v.object({
    cast: v.array(v.object({ name: v.string() })),
    pair: v.tuple([v.null()]),
  });
  return fuzz(
    soup(['cast', 'pair', 'name', '0', '-1', '1e9', '', '__proto__', 'constructor', 'length'], '.'),
    (path) => v.safeParse(v.only(film, path), { cast: [{ name: 1 }] }),
    ({ message }) => message.startsWith('The schema has no single schema'),
  );
});
