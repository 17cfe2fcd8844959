const Database = require('better-sqlite3');
const { z } = require('zod');
const { JsonTable, JsonTableDb } = require('strapi-plugin-ripple/store');
const { lowercase } = require('strapi-plugin-ripple/store/transform');
const v = require('strapi-plugin-ripple/validate');
const { dump, idsOf, indexes, refused, useStores } = require('../support/store');

const { open, table } = useStores();

describe('a table on its own', () => {
  test('works with or without init', () => {
    const db = new Database(':memory:');
    expect(() => new JsonTable(db, 'films').init(false)).toThrow('"films" does not exist');
    expect(new JsonTable(db, 'films').create({ title: 'Alien' })).toEqual({
      title: 'Alien',
      id: 1,
    });
    expect(JsonTable.createAndInit(db, 'films').getAll()).toEqual([{ title: 'Alien', id: 1 }]);
  });

  test('can get its database by being registered', () => {
    const films = new JsonTable('films');
    expect(() => films.countAll()).toThrow('has no database');
    new JsonTableDb(new Database(':memory:')).registerJsonTable(films);
    expect(films.countAll()).toBe(0);
  });

  test('works on a handle that returns big integers', () => {
    const films = JsonTable.createAndInit(new Database(':memory:').defaultSafeIntegers(), 'films');
    expect([films.create({}).id, films.countAll(), idsOf(films)]).toEqual([1, 1, [1]]);
  });
});

describe('create', () => {
  test('gives the passed objects their ids before preprocess', () => {
    const things = table();
    const given = [{ a: 1 }, { a: 2 }];
    expect(things.create(given, (entry, id) => (entry.code = `T${id}`))).toBe(given);
    expect(things.getAll()).toEqual([
      { a: 1, id: 1, code: 'T1' },
      { a: 2, id: 2, code: 'T2' },
    ]);
  });

  test('never gives an id twice, also after createWithId and deletes', () => {
    const things = table();
    things.createWithId({ id: 40 });
    things.deleteById(40);
    things.delete(things.create({}));
    expect(things.create({}).id).toBe(42);
  });

  test('takes ids back when it fails, so the same objects can be tried again', () => {
    const store = open();
    const things = store.createAndInitJsonTable('things');
    const given = [{ a: 1 }, { a: NaN }];
    refused(() => things.create(given), 'value', 'at "a"');
    expect(given).toEqual([{ a: 1 }, { a: NaN }]);
    expect(() =>
      store.runInTransaction(() => {
        things.create(given[0]);
        throw new Error('later');
      }),
    ).toThrow('later');
    expect(things.create(given[0]).id).toBe(1);
  });

  test('refuses what is no new entry', () => {
    const things = table({}, [{}]);
    refused(() => things.create({ id: 5 }), 'argument', 'must have no id');
    refused(() => things.create([{}, null]), 'argument', 'must be an object, not null');
    refused(() => things.create(Object.freeze({})), 'argument', 'frozen');
    refused(() => things.create({}, (entry) => (entry.id = 9)), 'argument', 'cannot change');
    refused(() => things.createWithId([{ id: 7 }, { id: 1 }]), 'duplicate', 'with the id 1');
    for (const id of [undefined, 0, 1.5, '2', 2 ** 53]) {
      refused(() => things.createWithId({ id }), 'argument', 'whole number from 1');
    }
    expect(things.countAll()).toBe(1);
  });
});

describe('values', () => {
  const loop = { inner: {} };
  loop.inner.back = loop;
  let deep = {};
  for (let level = 0; level < 5000; level += 1) deep = { deep };

  test.each([
    [{ n: 10n }, 'at "n" cannot be stored as JSON: it is 10n'],
    [{ a: [1, { b: Infinity }] }, 'at "a.1.b"'],
    [{ a: [undefined] }, 'at "a.0"'],
    [{ a: new Array(2) }, 'at "a.0"'],
    [{ run() {} }, 'at "run"'],
    [{ s: Symbol('s') }, 'Symbol(s)'],
    [{ m: new Map([[1, 2]]) }, 'Map'],
    [{ b: Buffer.from('x') }, 'Buffer'],
    [{ d: new Date('no') }, 'Invalid Date'],
    [{ loop }, 'at "loop.inner.back" cannot be stored as JSON: it contains itself'],
    [{ deep }, 'nested more than 200 deep'],
  ])('what JSON would lose is refused, and the call undone (%#)', (entry, message) => {
    const store = open();
    const things = store.createAndInitJsonTable('things', { ...indexes('tags[]'), history: true });
    const before = dump(store);
    refused(() => things.create([{ tags: ['a'] }, entry]), 'value', message);
    expect(dump(store)).toEqual(before);
  });

  test('a date is stored and indexed as ISO text, and stays a date in the passed object', () => {
    const when = new Date('2001-02-03T04:05:06Z');
    const given = { when, gone: undefined };
    const things = table(indexes('when'), [given]);
    expect(given.when).toBe(when);
    expect(things.getById(1)).toEqual({ id: 1, when: when.toISOString() });
    expect(idsOf(things, { filters: { when } })).toEqual([1]);
    expect(idsOf(things, { filter: { where: '"when" <= ?', bindValues: [when] } })).toEqual([1]);
  });

  test('odd text and keys come back as they went in', () => {
    const json = '{"__proto__":{"x":1},"constructor":"c","":"\\u0000\\ud800\\u2028😀"}';
    const things = table(indexes('__proto__.x', 'constructor', 'toString'), [JSON.parse(json)]);
    expect(JSON.stringify(things.getById(1))).toBe(
      json.replace('\\u2028', '\u2028').replace(/}$/, ',"id":1}'),
    );
    expect(things.count({ filters: { '__proto__.x': 1, toString: null } })).toBe(1);
  });

  test('an index says what it cannot hold', () => {
    const things = table(indexes('a', 'b.c', 'd[]', { field: 'e', transform: lowercase }));
    refused(() => things.create({ a: [1] }), 'value', 'Give its index "array: true"');
    refused(() => things.create({ b: [{ c: 1 }] }), 'value', 'Give its index "array: true"');
    refused(() => things.create({ a: {} }), 'value', 'index on "a" takes strings');
    things.create({ d: [{ name: 'Rex' }] });
    expect(things.count({ filters: { d: { $notNull: true } } })).toBe(1);
    refused(() => things.create({ e: 5 }), 'value', 'transform of "e" failed on 5');
  });
});

describe('update and delete', () => {
  test('update replaces the entry and what is indexed of it', () => {
    const things = table({ ...indexes('a', 'tags[]'), search: 'a' }, [{ a: 'old', tags: ['x'] }]);
    things.update({ id: 1, a: 'new', tags: ['y'] });
    expect(idsOf(things, { filters: { $or: [{ a: 'old' }, { tags: 'x' }] } })).toEqual([]);
    expect(idsOf(things, { filters: { a: 'new', tags: 'y' }, search: 'new' })).toEqual([1]);
    expect(idsOf(things, { search: 'old' })).toEqual([]);
  });

  test('an update with one missing entry changes none', () => {
    const things = table({}, [{ a: 1 }]);
    refused(
      () => things.update([{ id: 1, a: 2 }, { id: 2 }]),
      'not_found',
      'no entry with the id 2',
    );
    refused(() => things.update({ a: 2 }), 'argument', 'id of an entry');
    expect(things.getById(1).a).toBe(1);
  });

  test('lists of ids may be longer than SQLite allows parameters', () => {
    const things = table(
      indexes('n'),
      Array.from({ length: 40_000 }, (_, n) => ({ n })),
    );
    const ids = idsOf(things);
    const where = `"id" IN (${ids.map(() => '?')})`;
    expect(things.getByIds(new Set(ids))).toHaveLength(40_000);
    expect(things.count({ filters: { n: { $in: ids } } })).toBe(39_999);
    expect(things.count({ filter: { where, bindValues: ids } })).toBe(40_000);
    expect(things.deleteById([...ids, 1, 50_000])).toBe(40_000);
  });

  test('getByIds keeps the order, with null for the missing and one object for a repeat', () => {
    const found = table({}, [{}, {}]).getByIds([2, 3, 1, 2]);
    expect(found).toEqual([{ id: 2 }, null, { id: 1 }, { id: 2 }]);
    expect(found[3]).toBe(found[0]);
  });
});

describe('updateAll, updateWhere and deleteWhere', () => {
  const five = () =>
    table(
      indexes('n'),
      [1, 2, 3, 4, 5].map((n) => ({ n })),
    );

  test('what the function returns decides', () => {
    const things = five();
    const report = things.updateAll((entry) => {
      entry.n *= 10;
      return [undefined, true, false, null, { other: 1 }][entry.id - 1];
    });
    expect(report).toEqual({ updated: 3, unchanged: 1, deleted: 1 });
    expect(things.getAll()).toEqual([
      { id: 1, n: 10 },
      { id: 2, n: 20 },
      { id: 3, n: 3 },
      { id: 5, other: 1 },
    ]);
  });

  test('anything else undoes the whole run', () => {
    const things = five();
    refused(() => things.updateAll((entry) => (entry.id < 5 ? null : 7)), 'argument', 'in braces');
    refused(() => things.updateAll(async () => {}), 'argument', 'must be synchronous');
    refused(() => things.updateAll(() => ({ id: 77 })), 'argument', 'cannot change');
    expect(things.countAll()).toBe(5);
  });

  test('the function sees its own earlier writes, and not the entries it creates', () => {
    const things = five();
    things.updateAll((entry) => {
      things.create({});
      if (entry.id < 5) things.incrementAt(entry.id + 1, 'n', entry.n);
    });
    expect(things.getAll().map(({ n }) => n ?? 0)).toEqual([1, 3, 6, 10, 15, 0, 0, 0, 0, 0]);
  });

  test('they take a query or a predicate, and never everything by accident', () => {
    const things = five();
    expect(things.updateWhere({ filters: { n: { $gt: 3 } } }, () => ({ n: 0 })).updated).toBe(2);
    expect(things.deleteWhere(({ n }) => n === 2)).toBe(1);
    expect(things.deleteWhere({ filter: { where: '"n" = 0' } })).toBe(2);
    refused(() => things.deleteWhere(), 'argument', 'must be an object');
    for (const blank of [
      {},
      { filters: undefined },
      { filters: { n: {}, $and: [] } },
      { filters: { $or: [{}, { n: 1 }] } },
      { search: ' ' },
      { filter: {} },
    ]) {
      refused(() => things.deleteWhere(blank), 'argument', 'no condition');
      refused(() => things.updateWhere(blank, () => null), 'argument', 'no condition');
    }
    refused(
      () => things.modify(1, () => void things.incrementAt(1, 'n')),
      'argument',
      'another call',
    );
    refused(() => things.deleteWhere({ n: 1 }), 'argument', 'no option "n"');
    refused(() => things.deleteWhere({ filters: { n: undefined } }), 'value', 'not undefined');
    refused(() => things.deleteWhere(async () => false), 'argument', 'synchronous');
    expect(
      things.filterAll(
        ({ n }) => n > 0,
        ({ n }) => n,
      ),
    ).toEqual([1, 3]);
  });

  test('the table can be written during iteration', () => {
    const things = five();
    const seen = [];
    for (const entry of things.iteratorAll({ chunkSize: 2 })) {
      seen.push(entry.id);
      things.delete(entry);
      things.create({});
    }
    expect(seen).toEqual([1, 2, 3, 4, 5]);
  });
});

describe.each([
  ['Ripple', v.object({ title: v.pipe(v.string(), v.minLength(1)) }, { unknownKeys: 'reject' })],
  ['Zod', z.strictObject({ title: z.string().min(1) })],
])('a schema from %s', (_, schema) => {
  test('judges every way of writing', () => {
    const things = table({ schema }, [{ title: 'Alien' }]);
    for (const write of [
      () => things.create({ title: '' }),
      () => things.update({ id: 1, title: 5 }),
      () => things.updateAll(() => ({})),
      () => things.removeAt(1, 'title'),
    ]) {
      expect(refused(write, 'schema', '(at title)').issues[0].path).toEqual(['title']);
    }
    expect(things.getAll()).toEqual([{ id: 1, title: 'Alien' }]);
  });
});
