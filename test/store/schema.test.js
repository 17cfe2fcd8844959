const fs = require('node:fs');
const Database = require('better-sqlite3');
const { JsonTable, JsonTableDb } = require('strapi-plugin-ripple/store');
const { JsonTableError } = require('strapi-plugin-ripple/store/error');
const { combine, lowercase, trim } = require('strapi-plugin-ripple/store/transform');
const { dump, idsOf, indexes, refused, useStores } = require('../support/store');

const { file, open } = useStores();
const reopen = (options, name = 'things') => open(file()).createAndInitJsonTable(name, options);
const FULL = { ...indexes('tags[]', 'parent>things'), key: 'name', search: 'name', history: true };

describe('init', () => {
  test('adds, changes and drops indexes on a table that has entries', () => {
    const entries = Array.from({ length: 2500 }, (_, n) => ({ name: ` N${n}`, tags: [n % 2] }));
    reopen(indexes('name')).create(entries);
    const name = (...transforms) => ({ field: 'name', transform: combine(...transforms) });
    let things = reopen({ ...indexes(name(trim), 'tags[]'), key: 'name', search: 'name' });
    expect(idsOf(things, { filters: { name: 'N2499', tags: 1 }, search: 'n2499' })).toEqual([2500]);
    things = reopen({ ...indexes(name(trim, lowercase)), key: 'name' });
    expect(things.getByKey('n7').id).toBe(8);
    reopen();
    const fresh = open();
    fresh.createAndInitJsonTable('things');
    const names = (store) => dump(store).map((part) => part.name);
    expect(names(open(file()))).toEqual(names(fresh));
    expect(reopen().getAll()).toEqual(entries);
  });

  test.each([
    [indexes({ field: 'a', unique: true }), 'duplicate', '"a" cannot be made unique'],
    [{ key: 'b' }, 'value', 'Cannot index entry 2 of "things". The key field "b" has no value.'],
    [indexes('b>things'), 'relation', 'would point to entry 9'],
    [indexes({ field: 'a', transform: lowercase }), 'value', 'Cannot index entry 1'],
  ])('changes nothing if the entries do not fit (%#)', (options, code, message) => {
    reopen(indexes('b')).create([{ a: 1, b: 9 }, { a: 1 }]);
    const store = open(file());
    const before = dump(store);
    refused(() => store.createAndInitJsonTable('things', options), code, message);
    expect(dump(store)).toEqual(before);
    expect(store.createAndInitJsonTable('things').countAll()).toBe(2);
  });

  test('a relation can be added before its target table', () => {
    reopen().create({});
    const store = open(file());
    const things = store.createAndInitJsonTable('things', indexes('a>later', 'b[]>later'));
    things.setAt(1, 'a', store.createAndInitJsonTable('later').create({}));
    expect(things.getAt(1, 'a')).toBe(1);
  });

  test('reindex picks up what init cannot see', () => {
    let suffix = '';
    const transform = (value) => value + suffix;
    const things = reopen(
      indexes({ field: 'a', transform, unique: true }, { field: 'b', array: true, transform }),
    );
    things.create([{ a: 'x', b: ['y'] }, { a: 'x!' }]);
    suffix = '!';
    things.reindex(['a']);
    expect([
      idsOf(things, { filters: { a: 'x' } }),
      idsOf(things, { filters: { b: 'y' } }),
    ]).toEqual([[1], []]);
    things.reindexAll();
    expect(idsOf(things, { filters: { b: 'y' } })).toEqual([1]);
    refused(() => things.reindex(['c']), 'unknown_field', '"c"');
  });

  test('a program with other indexes cannot write past them', () => {
    const old = reopen(indexes('a'));
    reopen({ ...indexes('a'), history: true });
    old.create({ a: 1 });
    expect(old.getHistory(1)).toHaveLength(1);
    reopen(indexes('a', 'b'));
    expect(() => old.create({ b: 1 })).toThrow('has other indexes');
    const plain = reopen(indexes('a'));
    reopen(indexes({ field: 'a', transform: 'toString' }));
    expect(() => plain.create({ a: 1 })).toThrow('has other indexes');
    reopen();
    expect(() => plain.find({ sort: 'a' })).toThrow(JsonTableError);
  });

  test('looking into a table without options keeps its indexes', () => {
    const things = reopen(FULL);
    things.create({ name: 'a' });
    const bare = open(file()).createJsonTable('things');
    expect([bare.countAll(), things.getByKey('a').id]).toEqual([1, 1]);
    expect(() => bare.create({})).toThrow('has other indexes');
  });

  test('a first use that is rolled back does not count as init', () => {
    const store = open();
    const things = store.createJsonTable('things');
    refused(
      () => store.runInTransaction(() => [things.create({}), things.create(5)]),
      'argument',
      'object',
    );
    expect(store.tableExists('things')).toBe(false);
    expect(things.create({}).id).toBe(1);
  });

  test('leaves alone a table that is not its own', () => {
    const store = open();
    store.db.exec('CREATE TABLE things (a)');
    store.createAndInitJsonTable('Films');
    expect(() => store.createAndInitJsonTable('things')).toThrow('Ripple did not create');
    expect(() => store.createAndInitJsonTable('films')).toThrow('SQLite ignores case');
  });

  test.each([
    [{ fieldIndex: [] }, 'Did you mean "fieldIndexes"?'],
    [{ fieldIndexes: [{ array: true }] }, '"fieldIndexes.field" must be a string'],
    [{ fieldIndexes: { field: 'a', relation: {} } }, '"fieldIndexes.relation.target"'],
    [{ fieldIndexes: { field: 'a', transform: 'lower' } }, 'Did you mean "lowercase"?'],
    [indexes('a', 'a'), 'indexed twice'],
    [{ ...indexes('a[]'), key: 'a' }, 'cannot be part of the key'],
    [{ key: 'id' }, 'another field'],
    [{ schema: {} }, 'Standard Schema'],
  ])('refuses the options %j', (options, message) => {
    refused(() => new JsonTable('things', options), 'argument', message);
  });
});

describe('declared as data', () => {
  const declaration = JSON.parse(`{
    "tables": {
      "films": { "fieldIndexes": [{ "field": "year" }, { "field": "by", "relation": { "target": "people" } }] },
      "people": { "fieldIndexes": [{ "field": "name", "transform": ["lowercase"] }], "metadata": { "owner": "docs" } }
    },
    "views": {
      "old": { "table": "films", "filters": { "year": { "$lt": 1980 } }, "sort": "year", "populateFields": ["by"], "excludeFields": ["secret"] }
    }
  }`);

  test('the plan is what then runs, and showing it changes nothing', () => {
    const store = open();
    const plan = store.planInit(declaration);
    expect(dump(store)).toEqual([]);
    const byHand = open();
    byHand.db.exec(plan.join(';\n'));
    store.define(declaration);
    const schemaOf = (one) => dump(one).map(({ sql }) => sql);
    expect(schemaOf(store)).toEqual(schemaOf(byHand));
    expect(store.planInit(declaration)).toEqual([]);
    expect(new JsonTable(store.db, 'people', indexes('age')).planInit()).toEqual([
      expect.stringMatching(/^DROP INDEX/),
      expect.stringMatching(/DROP COLUMN f_name/),
      expect.stringMatching(/ADD COLUMN f_age/),
      '-- Fill "age" from the entries of "people"',
      expect.stringMatching(/^CREATE INDEX/),
    ]);
  });

  test('a view can be narrowed, but not widened', () => {
    const store = open();
    store.define(declaration);
    store.getJsonTable('people').create({ name: 'A' });
    store
      .getJsonTable('films')
      .create([{ year: 1979, by: 1, secret: 1 }, { year: 1950 }, { year: 1999 }]);
    const old = store.getView('old');
    expect(old.find().results).toEqual([
      { id: 2, year: 1950 },
      { id: 1, year: 1979, by: { id: 1, name: 'A' } },
    ]);
    expect(old.findOne({ sort: 'year:desc' }).id).toBe(1);
    expect(old.count({ filters: { year: { $gt: 1960 } } })).toBe(1);
    refused(() => old.find({ excludeFields: [] }), 'argument', 'no option');
  });

  test('a mistake in it registers and creates nothing', () => {
    const store = open();
    const views = { bad: { table: 'films', sort: 'yaer' } };
    refused(() => store.define({ ...declaration, views }), 'unknown_field', 'In the view "bad"');
    expect([store.getAllJsonTables(), dump(store)]).toEqual([[], []]);
  });

  test('metadata is kept with the table', () => {
    open(file()).define(declaration);
    expect(reopen(indexes('name'), 'people').getMetadata()).toEqual({
      name: 'people',
      createdAt: expect.stringMatching(/^\d{4}-/),
      key: [],
      fieldIndexes: [{ field: 'name', array: false, unique: false, foreignKey: null }],
      search: [],
      history: false,
      metadata: { owner: 'docs' },
    });
    expect(
      open(file())
        .listTables()
        .map(({ name }) => name),
    ).toEqual(['films', 'people']);
  });
});

describe('whole tables', () => {
  test('are registered, initialized together, and unregistered', () => {
    const store = open();
    const [a, b] = ['a', 'b'].map((name) => store.createJsonTable(name));
    store.initJsonTable(a);
    expect([store.tableExists('a'), store.tableExists('b')]).toEqual([true, false]);
    expect(() => store.initAllJsonTables(false)).toThrow(JsonTableError);
    store.initAllJsonTables();
    refused(() => store.createJsonTable('a'), 'duplicate', 'registered already');
    expect([store.unregisterJsonTable(a), store.unregisterJsonTable(a)]).toEqual([true, false]);
    expect([store.getAllJsonTables(), store.getJsonTable('a'), store.tableExists('b')]).toEqual([
      [b],
      undefined,
      true,
    ]);
  });

  test('truncating empties the indexes too, and resets ids on request', () => {
    const store = open();
    const things = store.createAndInitJsonTable('things', FULL);
    things.create([
      { name: 'old', tags: [1] },
      { name: 'b', parent: 1 },
    ]);
    store.truncateJsonTable(things);
    expect(things.create({ name: 'old' }).id).toBe(3);
    store.truncateTable('things', true);
    expect(things.create({ name: 'new' }).id).toBe(1);
    expect(things.count({ filters: { tags: 1 } }) + things.count({ search: 'old' })).toBe(0);
  });

  test('renaming keeps entries, history and foreign keys, and frees the old name', () => {
    reopen(FULL).create({ name: 'a', tags: [1] });
    reopen(indexes('of[]>things'), 'notes').create({ of: [1] });
    const store = open(file());
    refused(() => store.renameTable('things', 'NOTES'), 'duplicate', '"notes" already');
    store.renameTable('things', 'Items');
    store.renameTable('Items', 'items');
    const items = store.createJsonTable('items', { ...FULL, ...indexes('tags[]', 'parent>items') });
    store.createJsonTable('notes', indexes('of[]>items'));
    expect(store.planInit()).toEqual([]);
    expect(store.createAndInitJsonTable('things', FULL).count({ search: 'a' })).toBe(0);
    expect([
      items.count({ search: 'a', filters: { tags: 1 } }),
      items.getHistory(1).length,
    ]).toEqual([1, 1]);
    refused(() => items.deleteById(1), 'relation', 'of "items"');
    expect(() => store.renameTable('items', 'x')).toThrow('while no JsonTable is registered');
  });

  test('deleting leaves nothing behind', () => {
    const store = open();
    const things = store.createAndInitJsonTable('things', FULL);
    things.create({ name: 'a', tags: [1] });
    store.deleteJsonTable('things');
    expect(dump(store).filter(({ name }) => name.includes('things'))).toEqual([]);
    expect([store.hasJsonTable('things'), store.listTables()]).toEqual([false, []]);
    expect(() => things.countAll()).toThrow('has been deleted');
    refused(() => store.deleteTable('things'), 'not_found', 'no table "things"');
    refused(() => store.deleteTable('_ripple_meta'), 'argument', '_ripple_');
  });

  test('plain SQL tables can be truncated, renamed and deleted too', () => {
    const store = open();
    store.db.exec(
      'CREATE TABLE a (id INTEGER PRIMARY KEY AUTOINCREMENT); INSERT INTO a VALUES (5)',
    );
    store.truncateTable('a', true);
    store.renameTable('a', 'b');
    expect(store.db.prepare('INSERT INTO b VALUES (NULL)').run().lastInsertRowid).toBe(1);
    store.deleteTable('b');
    expect(store.tableExists('b')).toBe(false);
  });

  test('copying keeps ids, also of links that point far ahead', () => {
    const store = open();
    const source = store.createAndInitJsonTable('source', indexes('next>source'));
    source.create(Array.from({ length: 1501 }, () => ({ next: 1500 })));
    source.deleteById(1501);
    const copy = store.createAndInitJsonTable('copy', indexes('next>copy'));
    const entries = source.getAll();
    store.copyJsonTableTo(source, copy, true);
    expect([copy.getAll(), store.tableExists('source')]).toEqual([entries, false]);
    expect(copy.create({}).id).toBe(1502);
    refused(
      () => store.copyJsonTableTo(store.createJsonTable('other'), copy),
      'argument',
      'must be empty',
    );
  });

  test('statistics show the space that compacting gives back', () => {
    const store = open(file());
    const things = store.createAndInitJsonTable('things', { search: 'text' });
    things.create(Array.from({ length: 500 }, (_, n) => ({ text: `w${n} `.repeat(400) })));
    expect(store.stats().tables[0].bytes).toBeGreaterThan(900_000);
    things.deleteWhere(({ id }) => id > 1);
    const { bytes, freeBytes, tables } = store.stats();
    expect(tables).toMatchObject([{ name: 'things', entries: 1, versions: 0 }]);
    const { bytesBefore, bytesAfter } = store.compact();
    expect([bytesBefore, fs.statSync(file()).size]).toEqual([bytes, bytesAfter]);
    expect(bytesAfter).toBeLessThanOrEqual(bytes - freeBytes);
    expect(things.count({ search: 'w0' })).toBe(1);
  });
});

describe('the file', () => {
  test('of a newer format is refused, and left byte for byte', () => {
    const db = new Database(file());
    JsonTable.createAndInit(db, 'things');
    db.exec("UPDATE _ripple_meta SET value = 2 WHERE key = 'format'");
    const before = fs.readFileSync(file());
    for (const use of [
      () => JsonTableDb.open(file()),
      () => new JsonTableDb(db),
      () => new JsonTable(db, 'other').create({}),
    ]) {
      expect(use).toThrow('has format 2');
    }
    db.close();
    expect(fs.readFileSync(file()).equals(before)).toBe(true);
  });

  test('that is no database is refused, and kept', () => {
    fs.writeFileSync(file(), 'some notes '.repeat(100));
    expect(() => open(file())).toThrow(/Cannot open the store .*not a database/);
    expect(fs.readFileSync(file(), 'utf8')).toBe('some notes '.repeat(100));
  });

  test('can be opened exclusively', () => {
    open(file(), { exclusive: true }).createAndInitJsonTable('things');
    expect(() => open(file(), { timeout: 0 })).toThrow('locked');
  });

  test('can be opened for reading only', () => {
    reopen(FULL).create({ name: 'a' });
    const things = open(file(), { readonly: true }).createAndInitJsonTable('things', FULL);
    expect(things.getByKey('a').id).toBe(1);
    expect(() => things.create({ name: 'b' })).toThrow('readonly');
  });
});
