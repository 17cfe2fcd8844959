const fs = require('node:fs');
const { Readable } = require('node:stream');
const fc = require('fast-check');
const { indexes, refused, seeded, useStores } = require('../support/store');

const { file, open, table } = useStores();

const inChunks = (bytes, size) =>
  Readable.from(
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    ),
  );
const stream = (content) => Readable.from([Buffer.from(content)]);
const contentOf = (things) => things.getAll({ excludeFields: ['id'] });

describe('export', () => {
  test('streams NDJSON into a response, filtered and projected', async () => {
    const things = table(
      indexes('n'),
      [1, 2, 3, 4].map((n) => ({ n, secret: 'a\nb' })),
    );
    const options = { filters: { n: { $gt: 1 } }, excludeFields: ['secret'], chunkSize: 2 };
    expect(await new Response(things.createExportReadableStream(options)).text()).toBe(
      '{"n":2,"id":2}\n{"n":3,"id":3}\n{"n":4,"id":4}\n',
    );
    refused(() => things.createExportReadableStream({ filters: { m: 1 } }), 'unknown_field', '"m"');
  });

  test('creates the folder, and keeps an earlier file if it fails', async () => {
    const store = open();
    const things = store.createAndInitJsonTable('things');
    things.create({});
    await things.exportToJsonFile(file('a/b/out.ndjson'));
    const failing = things.exportToJsonFile(file('a/b/out.ndjson'));
    store.close();
    await expect(failing).rejects.toThrow(/closed|not open/);
    expect(fs.readdirSync(file('a/b'))).toEqual(['out.ndjson']);
    expect(fs.readFileSync(file('a/b/out.ndjson'), 'utf8')).toBe('{"id":1}\n');
  });

  test('then import gives the same data', async () => {
    const entry = fc.dictionary(
      fc.string({ unit: 'binary' }),
      fc.jsonValue({ stringUnit: 'binary' }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(entry), async (entries) => {
        const [source, target] = [
          table(
            {},
            entries.map((value) => ({ value })),
          ),
          table(),
        ];
        source.deleteById(1);
        expect(
          (await target.importFromJsonFile(source.createExportReadableStream())).errors,
        ).toEqual([]);
        expect(target.getAll()).toEqual(source.getAll());
      }),
      seeded(40),
    );
  });

  test('then import restores tables that link to each other', async () => {
    const [source, target] = [open(), open()];
    for (const store of [source, target]) {
      store.define({
        tables: { people: indexes('pets[]>animals'), animals: indexes('owner>people') },
      });
      store.registerBidirectionalSync({
        relation: { jsonTableName: 'people', field: 'pets' },
        inversedBy: { jsonTableName: 'animals', field: 'owner' },
      });
    }
    source.getJsonTable('animals').create([{}, {}]);
    source.getJsonTable('people').create({ pets: [2, 1] });
    for (const one of source.getAllJsonTables()) await one.exportToJsonFile(file(one.name));
    const reports = await target.importFromJsonFiles({
      animals: file('animals'),
      people: file('people'),
    });
    expect([reports.animals.inserted, reports.people.inserted]).toEqual([2, 1]);
    const all = (store) => store.getAllJsonTables().map((one) => one.getAll());
    expect(all(target)).toEqual(all(source));
  });
});

describe('import', () => {
  const entries = [{ name: 'Åse “€”', list: [{}, '],\\"'] }, { name: '😀 名\u2028' }];
  const lines = entries.map((entry) => JSON.stringify(entry));
  const layouts = {
    ndjson: `${lines.join('\n')}\n`,
    'no last newline': lines.join('\n'),
    'CRLF and blank lines': `\r\n${lines.join('\r\n \t\r\n')}\r\n\r\n`,
    CR: lines.join('\r'),
    array: JSON.stringify(entries),
    'indented array': `\n ${JSON.stringify(entries, null, 2).replaceAll('\n', '\r\n')}\r\n`,
    'indented objects': entries.map((entry) => JSON.stringify(entry, null, 2)).join('\n'),
  };
  const encodings = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
    'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
    'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  };

  test.each(Object.keys(layouts))(
    'reads %s in every encoding, however it is cut',
    async (layout) => {
      const text = layouts[layout];
      const textLines = text.replace(/(\r\n?|\n)$/, '').split(/\r\n?|\n/);
      const blank = textLines.filter((line) => line.trim() === '').length;
      for (const encode of Object.values(encodings)) {
        for (const size of [1, 7, 1e6]) {
          const things = table();
          const report = await things.importFromJsonFile(inChunks(encode(text), size));
          expect(report).toEqual({
            lines: textLines.length,
            inserted: 2,
            replaced: 0,
            blank,
            bad: 0,
            errors: [],
          });
          expect(contentOf(things)).toEqual(entries);
        }
      }
    },
  );

  test('reports each bad line by its number, and keeps the rest', async () => {
    const store = open();
    store.createAndInitJsonTable('people');
    const target = store.createAndInitJsonTable(
      'things',
      indexes({ field: 'u', unique: true }, 'by>people'),
    );
    const cases = [
      ['{"u":1}'],
      ['{"u":', 'not valid JSON'],
      ['[1]', 'not an object'],
      ['{"u":"caf\xe9"}', 'not UTF-8'],
      ['{"u":1}', 'already has an entry with "u" 1'],
      ['{"n":12345678901234567891}', 'does not fit'],
      ['{"n":1e999}', 'does not fit'],
      ['{"a":{"a":1},"\\u0061" :2}', "key 'a' twice"],
      ['{"id":"x"}', 'whole number'],
      ['{"by":4}', 'would not exist'],
      ['{"id":1,"s":"12345678901234567891"}'],
    ];
    const bytes = Buffer.from(cases.map(([line]) => line).join('\n'), 'latin1');
    const report = await target.importFromJsonFile(stream(bytes));
    expect(report).toMatchObject({ lines: 11, inserted: 2, bad: 9 });
    expect(report.errors).toEqual(
      cases.flatMap(([text, message], at) =>
        message ? [{ line: at + 1, text, message: expect.stringContaining(message) }] : [],
      ),
    );
    expect(target.getAll()).toEqual([
      { id: 1, s: '12345678901234567891' },
      { id: 2, u: 1 },
    ]);
  });

  test('reports bad items of an array, and broken UTF-16', async () => {
    const array = await table().importFromJsonFile(stream('[\n{},\n5,\n{a:\n1},\n"]",{},\n]'));
    expect([array.inserted, array.errors.map(({ line }) => line)]).toEqual([2, [3, 4, 6]]);
    const bytes = Buffer.concat([Buffer.from('{}\n{"a":"\ud800"}\n{}', 'utf16le'), Buffer.of(1)]);
    const broken = await table().importFromJsonFile(stream(bytes));
    expect(broken.errors).toMatchObject(
      [2, 3].map((line) => ({ line, message: expect.stringContaining('not UTF-16') })),
    );
  });

  test('reads a legacy encoding when it is named', async () => {
    const things = table();
    await things.importFromJsonFile(stream(Buffer.from('{"a":"\x80\xe9"}', 'latin1')), {
      encoding: 'windows-1252',
    });
    expect(contentOf(things)).toEqual([{ a: '€é' }]);
  });

  test.each([
    ['[{},\n{}', {}, 'Line 2 is the last, but the array has not ended'],
    ['[{},\n{"a":', {}, 'Line 2 starts an entry that does not end'],
    ['[{}\n{}]', {}, 'Line 2 has no comma'],
    ['[{}]\n{}', {}, 'Line 2 has text after the end'],
    ['[{},\n{"a":"x}\n]', {}, 'Line 2 has a string that is not closed'],
    ['{}\nnope', { strict: true }, 'Line 2: It is not valid JSON'],
    ['{"id":1}\n{"id":1}', { strict: true }, 'Line 2: The table "things" already has'],
    ['{"id":1}\n{"id":2,"next":9}', {}, 'entry 2 in "things" would point to entry 9'],
    ['\xff\xfe\0\0{\0\0\0', {}, 'UTF-32'],
    ['{}', { encoding: 'klingon' }, 'no encoding "klingon"'],
  ])('stores nothing of %j', async (content, options, message) => {
    const things = table(indexes('next>things'));
    await expect(
      things.importFromJsonFile(stream(Buffer.from(content, 'latin1')), options),
    ).rejects.toThrow(message);
    expect(things.countAll()).toBe(0);
  });

  test.each(['{}\n{"a":"', '[{},\n{"a":"', '\n '])(
    'stops reading at a line that never ends: %j',
    async (start) => {
      let sent = 0;
      async function* endless() {
        yield start;
        for (;;) {
          sent += 1;
          yield ' '.repeat(1000);
        }
      }
      await expect(table().importFromJsonFile(endless(), { maxLineBytes: 10_000 })).rejects.toThrow(
        'Line 2 has an entry of more than 10000 bytes',
      );
      expect(sent).toBeLessThanOrEqual(11);
    },
  );

  test('can replace by key, and tells listeners', async () => {
    const things = table({ key: 'k' }, [{ k: 'a' }]);
    const heard = [];
    for (const name of ['afterCreate', 'afterUpdate'])
      things.on(name, ({ ids }) => heard.push(`${name} ${ids}`));
    const report = await things.importFromJsonFile(stream('{"k":"a","n":1}\n{"k":"b"}'), {
      existing: 'replace',
    });
    expect([report.inserted, report.replaced, things.getAt('a', 'n')]).toEqual([1, 1, 1]);
    expect(heard).toEqual(['afterUpdate 1', 'afterCreate 2']);
  });

  test('lists the first thousand bad lines, and counts all', async () => {
    const { bad, errors } = await table().importFromJsonFile(stream('x\n'.repeat(1500)));
    expect([bad, errors.length, errors.at(-1).line]).toEqual([1500, 1000, 1000]);
  });
});
