const { indexes, useStores } = require('../support/store');

const { table } = useStores();

const own = { name: 'B', _a: 1, _b: 2, home: { id: 7, zip: 1, _key: 2 }, rows: [{ x: 1, y: 2 }] };
const boss = { id: 1, name: 'A', _a: 0 };
const all = { id: 2, ...own, boss };
const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

test.each([
  [['name'], [], { id: 2, name: 'B' }],
  [['home'], [], { id: 2, home: own.home }],
  [['home.zip', 'rows.y', 'name.x'], [], { id: 2, home: { zip: 1 }, rows: [{ y: 2 }] }],
  [['boss.name'], [], { id: 2, boss: { id: 1, name: 'A' } }],
  [['*', 'boss.name'], [], { ...all, boss: { id: 1, name: 'A' } }],
  [['_*'], [], { id: 2, _a: 1, _b: 2 }],
  [['*._a'], [], { id: 2, _a: 1, boss: { id: 1, _a: 0 } }],
  [['boss.*'], ['id', 'boss.id'], { boss: { name: 'A', _a: 0 } }],
  [[], ['_*'], without(all, '_a', '_b')],
  [[], ['*'], { id: 2 }],
  [[], ['rows.x', 'home.*'], { ...all, rows: [{ y: 2 }], home: {} }],
  [
    [],
    ['*._*'],
    { ...without(all, '_a', '_b'), home: { id: 7, zip: 1 }, boss: { id: 1, name: 'A' } },
  ],
  [['*', '_b'], ['_*'], without(all, '_a')],
  [['home.*', 'home._key'], ['*._key'], { id: 2, home: own.home }],
  [['name', '_a'], ['_a'], { id: 2, name: 'B' }],
])('include %j and exclude %j', (includeFields, excludeFields, expected) => {
  const things = table(indexes('boss>things'), [
    { name: 'A', _a: 0 },
    { ...own, boss: 1 },
  ]);
  const projection = { includeFields, excludeFields };
  expect(things.findOne({ filters: { id: 2 }, populateFields: ['boss'], ...projection })).toEqual(
    expected,
  );
  const entry = things.populate(things.getById(2), ['boss']);
  expect(things.project(entry, projection)).toBe(entry);
  expect(entry).toEqual(expected);
});

test('every way of reading projects', () => {
  const things = table({ key: 'a' }, [{ a: 1, b: 2 }]);
  const only = { includeFields: ['b'] };
  expect([
    things.getById(1, only),
    things.getByKey(1, only),
    ...things.getByIds([1], only),
    ...things.getAll(only),
    ...things.iteratorAll(only),
  ]).toEqual(Array(5).fill({ id: 1, b: 2 }));
});

test('one entry reached by two paths is projected for each', () => {
  const things = table(indexes('a>things', 'b>things'), [
    { x: 1, y: 2 },
    { a: 1, b: 1 },
  ]);
  expect(
    things.find({ populateFields: ['a', 'b'], includeFields: ['a.x', 'b.y'] }).results[1],
  ).toEqual({
    id: 2,
    a: { id: 1, x: 1 },
    b: { id: 1, y: 2 },
  });
});
