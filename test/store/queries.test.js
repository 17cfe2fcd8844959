const transforms = require('strapi-plugin-ripple/store/transform');
const { idsOf, indexes, planOf, refused, useStores } = require('../support/store');

const { open, table } = useStores();
const { lowercase, trim, foldToAscii } = transforms;

const people = () =>
  table(
    indexes(
      { field: 'name', transform: [trim, lowercase, foldToAscii] },
      'age',
      'home.city',
      'tags[]',
      'jobs.title[]',
      'active',
    ),
    [
      { name: ' Åse ', age: 31, home: { city: 'Århus' }, tags: ['a', 'b'], active: true },
      { name: 'Bo', age: 9, home: { city: 'Köln' }, tags: ['b'], jobs: [{ title: ['x'] }, {}] },
      { name: 'CARL', age: 31, home: null, tags: [], active: false },
      { name: null, age: '31', tags: [5, 20] },
    ],
  );

describe('where', () => {
  test.each([
    ['"name" = ?', ['ÅSE'], [1]],
    ['? = "name"', ['BO'], [2]],
    ['"name" NOT IN (?, ?)', ['BO', 'Carl'], [1]],
    ['"name" IN (?)', [['BO', 'Carl']], [2, 3]],
    ['"name" IN (?, \'ase\')', ['BO'], [1, 2]],
    ['"name" BETWEEN ? AND ? AND "home.city" = ?', ['A', 'BZ', 'Köln'], [2]],
    ['"name" LIKE ? ESCAPE ?', ['Å%', 'X'], [1]],
    ["\"name\" GLOB '*' || ? || '*'", ['AR'], [3]],
    ['("name") COLLATE BINARY IS NOT ?', ['BO'], [1, 3, 4]],
    ['("home.city", "name") = (?, ?)', ['Köln', 'BO'], [2]],
    ['length("name") > ?', [3], [3]],
    ['"name" = substr(?, ?, ?)', ['BOB', 1, 2], [2]],
    ['CASE WHEN "age" < ? THEN "name" = ? ELSE 0 END', [10, 'BO'], [2]],
    ['"home.city" != \'? "x" (\' /* ? */ AND id < ? -- "y" ?', [2], [1]],
    ['"age" LIKE ?', ['9'], [2]],
    ['"active" = ?', [false], [3]],
    ['"tags" = ? OR "age" = ?', ['b', 31], [1, 2, 3]],
    ['"tags" > ? AND "tags" < ?', [6, 19], []],
    ['"tags" IS NULL', [], [3]],
    ['"jobs.title" = ? AND "tags" = ?', ['x', 'b'], [2]],
  ])('%s with %j', (where, bindValues, ids) => {
    const things = people();
    expect(idsOf(things, { filter: { where, bindValues } })).toEqual(ids);
    expect(things.count({ filter: { where, bindValues } })).toBe(ids.length);
  });

  test.each([
    ['"nmae" = 1', [], 'unknown_field', 'no index on the field "nmae". Did you mean "name"?'],
    ['age = 1', [], 'unknown_field', 'indexed field in double quotes'],
    ['"age" = ?', [], 'argument', '1 placeholders, but 0 bind values'],
    ['"age" = :age', [], 'argument', "cannot have ':age'"],
    ['1; DROP TABLE things', [], 'argument', "cannot have ';'"],
    ['1) OR (1', [], 'argument', 'bracket that is not open'],
    ['"age" = \'1', [], 'argument', 'quote that is not closed'],
    ['"age" = = 1', [], 'argument', 'syntax error'],
    ['"age" = ?', [undefined], 'value', 'not undefined'],
    ['"age" = ?', [[1]], 'argument', 'only IN (?) takes'],
  ])('%s is refused', (where, bindValues, code, message) => {
    refused(() => people().find({ filter: { where, bindValues } }), code, message);
  });
});

describe('filters', () => {
  test.each([
    [{ name: 'ÅSE' }, [1]],
    [{ age: 31 }, [1, 3]],
    [{ age: '31' }, [1, 3, 4]],
    [{ age: { $gt: 9 } }, [1, 3]],
    [{ age: { $between: ['5', '10'] } }, [2]],
    [{ active: 'true' }, [1]],
    [{ active: { $ne: true } }, [3]],
    [{ active: [false, null] }, [2, 3, 4]],
    [{ home: { city: { $containsi: 'ÅRH' } } }, [1]],
    [{ 'home.city': { $contains: 'århus' } }, []],
    [{ 'home.city': { $startsWith: ['K', '%'] } }, [2]],
    [{ 'home.city': { $endsWithi: 'ÖLN' } }, [2]],
    [{ 'home.city': { $notContains: '_' } }, [1, 2]],
    [{ 'home.city': { $null: 'true' } }, [3, 4]],
    [{ age: { $or: [{ $lt: 10 }, { $gt: 30 }], $not: 31 } }, [2]],
    [{ $and: [{ tags: 'a' }, { tags: 'b' }] }, [1]],
    [{ tags: { $ne: 'a' } }, [2, 3, 4]],
    [{ tags: { $gt: 6, $lt: 19 } }, []],
    [{ tags: { $notNull: false } }, [3]],
    [{ id: { $in: [] } }, []],
    [{ $or: [] }, []],
    [{ name: "x' OR 1=1 --" }, []],
  ])('%j', (filters, ids) => {
    expect(idsOf(people(), { filters })).toEqual(ids);
  });

  let deep = { age: 1 };
  for (let level = 0; level < 50_000; level += 1) deep = { $not: deep };

  test.each([
    [{ home: { ctiy: 1 } }, 'unknown_field', '"home.ctiy". Did you mean "home.city"?'],
    [{ home: 1 }, 'unknown_field', 'field "home"'],
    [JSON.parse('{"__proto__":1}'), 'unknown_field', '"__proto__"'],
    [{ age: { $gth: 1 } }, 'argument', 'no operator "$gth"'],
    [{ $eq: 1 }, 'argument', '$eq needs a field'],
    [{ $or: { age: 1 } }, 'argument', 'takes a list'],
    [{ age: { $between: [1] } }, 'value', 'two values'],
    [{ age: { $lt: null } }, 'value', '$lt on "age"'],
    [{ age: { $eq: {} } }, 'value', '$eq on "age"'],
    [{ age: { $null: 'yes' } }, 'value', 'true or false'],
    [deep, 'limit', '16 deep'],
    [{ $or: Array(100_000).fill({}) }, 'limit', '500'],
    [{ name: { $contains: Array(100_000).fill('a') } }, 'limit', '500'],
  ])('a bad one is refused (%#)', (filters, code, message) => {
    refused(() => people().find({ filters }), code, message);
  });

  test('find a boolean by its number, too', () => {
    const things = table(indexes({ field: 'on', transform: 'booleanToInteger' }), [{ on: true }]);
    expect([true, 1, '1', 0].map((on) => things.count({ filters: { on } }))).toEqual([1, 1, 1, 0]);
  });

  test('reach through relations', () => {
    const things = table(indexes('name', 'boss>things', 'friends[]>things'));
    things.create([{ name: 'A' }, { name: 'B', boss: 1 }, { name: 'C', friends: [2] }]);
    expect(idsOf(things, { filters: { boss: { name: 'A' } } })).toEqual([2]);
    expect(idsOf(things, { filters: { 'friends.boss': { id: 1 } } })).toEqual([3]);
  });
});

describe('sorting and pages', () => {
  test.each([
    [{ sorting: { field: 'name', order: 'desc' } }, [3, 2, 1, 4]],
    [{ sorting: [{ field: 'age' }, { field: 'name', order: 'desc' }] }, [2, 3, 1, 4]],
    [{ sorting: { order: 'desc', pagination: { offset: 1, limit: 2 } } }, [3, 2]],
    [{ sort: 'age:DESC, name' }, [4, 1, 3, 2]],
    [{ sort: [{ home: { city: 'desc' } }, 'id:desc'] }, [1, 2, 4, 3]],
    [{ pagination: { offset: 3 } }, [4]],
  ])('%j', (query, ids) => {
    expect(idsOf(people(), query)).toEqual(ids);
  });

  test.each([0, 1, 3, 4, 9])('the total is the same from offset %i', (offset) => {
    const things = people();
    const totals = [1, 3, 4, 5, undefined].map(
      (limit) => things.find({ pagination: { offset, limit, countTotal: true } }).totalCount,
    );
    expect(totals).toEqual([4, 4, 4, 4, 4]);
  });

  test('getAll takes its sorting either way, and findOne ignores pages', () => {
    const things = people();
    expect(things.getAll({ field: 'age', order: 'desc' })[0].id).toBe(4);
    expect(things.getAll({ sorting: { field: 'age' } })[0].id).toBe(2);
    expect(things.findOne({ pagination: { offset: 2, limit: 1 } }).id).toBe(1);
    expect(things.findOne({ filters: { age: 0 } })).toBeNull();
  });

  test('a result tells the query as it ran, which can be run again', () => {
    const things = people();
    const filter = { where: '"name" > ?', bindValues: ['ÅSE'] };
    const found = things.find({ filter, pagination: { limit: 1, countTotal: true } });
    expect(found.totalCount).toBe(2);
    expect(found.queryOptions).toEqual({
      filter: { where: '"name" > ?', bindValues: ['ase'] },
      populateFields: true,
      sorting: { field: 'id', order: 'asc' },
      pagination: { offset: 0, limit: 1, countTotal: true, totalCount: 2 },
    });
    expect(filter.bindValues).toEqual(['ÅSE']);
    expect(things.find(found.queryOptions)).toEqual(found);
  });

  test('bad options are named', () => {
    const things = people();
    refused(() => things.find({ sort: 'tags' }), 'argument', 'is an array');
    refused(() => things.find({ sort: 'age:up' }), 'argument', '"asc" or "desc"');
    refused(() => things.find({ sort: 'age; DROP' }), 'unknown_field', '"age; DROP"');
    refused(() => things.find({ sort: 'age,'.repeat(1e5) }), 'limit', '32 fields');
    refused(() => things.find({ limit: 1 }), 'argument', 'Did you mean "pagination.limit"?');
    refused(() => things.find({ pagination: { limit: 0 } }), 'argument', 'whole number from 1');
  });
});

test('quotes, dots, keywords and case in names stay names', () => {
  const fields = [
    'select',
    'a"b',
    "c'd",
    'x.y',
    'Name',
    'name',
    'json',
    'rowid',
    'a, b:desc',
    '?',
    '名',
  ];
  const store = open();
  for (const name of ['order', 'a.b', 'x"; DROP TABLE "order', "it's", ' ']) {
    const things = store.createAndInitJsonTable(name, {
      fieldIndexes: [...fields.map((field) => ({ field })), { field: 'l"ist', array: true }],
      search: fields,
      history: true,
    });
    things.create({ ...Object.fromEntries(fields.map((field, at) => [field, at])), 'l"ist': [1] });
    for (const [at, field] of fields.entries()) {
      const where = `"${field.replaceAll('"', '""')}" = ? AND "l""ist" = 1`;
      const query = { filter: { where, bindValues: [at] }, filters: { [field]: at }, sort: field };
      expect(things.find({ ...query, includeFields: [field] }).results).toEqual([
        { id: 1, [field]: at },
      ]);
    }
  }
  expect(store.stats().tables).toHaveLength(5);
});

test.each([
  [{ filters: { tags: 'a' } }],
  [{ filters: { tags: { $in: Array.from({ length: 50 }, (_, n) => n) } }, sort: 'year' }],
  [{ filters: { tags: { $between: [1, 2] } } }],
  [{ filter: { where: '"tags" = ?', bindValues: ['a'] } }],
  [{ filter: { where: '"tags" IN (?, ?)', bindValues: ['a', 'b'] } }],
  [{ filters: { year: '1979' } }],
  [{ filters: { year: { $startsWith: 'a' } } }],
])('%j uses the index', (query) => {
  const store = open();
  const things = store.createAndInitJsonTable('things', {
    ...indexes('tags[]', 'year'),
    debug: ['query'],
  });
  const plan = planOf(store, () => things.find(query));
  expect(plan).toMatch(/SEARCH \S+ USING (COVERING )?INDEX \w+_index/);
  expect(plan).not.toMatch(/SCAN (things|_ripple|f_)/);
});

describe('transforms', () => {
  const { combine, booleanToInteger, toString, nullToString, foldToDanishAscii } = transforms;

  test('give what their names say, and pass null on', () => {
    expect([booleanToInteger(true), toString(5), toString(undefined)]).toEqual([1, '5', '']);
    expect([nullToString(null), nullToString(null, '-'), nullToString(0)]).toEqual(['', '-', 0]);
    expect(foldToAscii('Łódź ß æ e\u0301 😀')).toBe('Lodz ss ae e 😀');
    expect(foldToAscii('a😀語', '$&')).toBe('a$&$&');
    expect(foldToDanishAscii('ÆØÅ æøå é')).toBe('AEOEAa aeoeaa e');
    expect(combine(trim, lowercase)(' A ')).toBe('a');
    for (const one of [booleanToInteger, lowercase, trim, foldToAscii, foldToDanishAscii]) {
      expect(one(null)).toBeNull();
      refused(() => one(5), 'value', 'or null, not 5');
    }
  });
});
