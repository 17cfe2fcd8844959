const { idsOf, indexes, refused, useStores } = require('../support/store');

const { table } = useStores();

describe('search', () => {
  const films = () =>
    table({ ...indexes('year'), search: [{ field: 'title', weight: 5 }, 'cast', 'year'] }, [
      { title: 'Aliens', year: 1986, cast: [{ name: 'Sigourney Weaver' }] },
      { title: 'Alien', year: 1979, cast: [{ name: 'Sigourney Weaver' }] },
      { title: 'Paul', year: 2011, cast: [{ name: 'An alien' }] },
      { title: 'Amélie, Søren & Straße', cast: ['Ελληνικά', 'Ёлка'] },
      { title: '東京物語 NEAR "AND" or' },
      ...Array.from({ length: 10 }, () => ({ title: 'Other' })),
    ]);

  test.each([
    ['alien', [2, 3, 1]],
    ['ali weav', [1, 2]],
    ['1979', [2]],
    ['AMELIE soren strasse', [4]],
    ['ame\u0301l', [4]],
    ['ΕΛΛΗΝΙΚΑ елка', [4]],
    ['京物', [5]],
    ['物京', []],
    ['NEAR(AND OR)', [5]],
    ['alien OR paul', []],
    ['-paul*"', [3]],
    ['c0:paul', []],
    ['"*^\0', []],
  ])('%j finds %j', (search, ids) => {
    expect(idsOf(films(), { search })).toEqual(ids);
  });

  test('joins filters, sorting, counts and pages', () => {
    const things = films();
    const query = { search: 'alien', filters: { year: { $gt: 1980 } } };
    expect(idsOf(things, query)).toEqual([3, 1]);
    expect(idsOf(things, { ...query, sort: 'year' })).toEqual([1, 3]);
    expect(things.find({ ...query, pagination: { limit: 1, countTotal: true } }).totalCount).toBe(
      2,
    );
    expect(things.count({ search: '  ' })).toBe(15);
  });

  test('has limits', () => {
    refused(() => films().find({ search: 'a'.repeat(1e6) }), 'limit', '1000 characters');
    refused(() => films().find({ search: [...Array(33).keys()].join() }), 'limit', '32 words');
    refused(() => table().find({ search: 'a' }), 'argument', 'no fields to search');
  });
});

describe('aggregates', () => {
  const sales = () =>
    table(indexes({ field: 'shop', transform: 'lowercase' }, 'tags[]', 'paid'), [
      ...[2, 4, 4, 4, 5, 5, 7, 9].map((n) => ({
        shop: 'North',
        n: 1e9 + n,
        tags: ['x', 'x'],
        paid: true,
      })),
      { shop: 'NORTH', name: 'b', tags: ['x', 'y'], paid: false },
      { n: 0.1, name: 'a' },
    ]);

  test('are exact for large values that lie close together', () => {
    const [{ count, fields }] = sales().aggregate({ filters: { paid: true }, fields: 'n' });
    expect(count).toBe(8);
    expect(fields.n).toEqual({
      count: 8,
      min: 1e9 + 2,
      max: 1e9 + 9,
      sum: 8e9 + 40,
      mean: 1e9 + 5,
      populationVariance: expect.closeTo(4, 6),
      sampleVariance: expect.closeTo(32 / 7, 6),
      populationDeviation: expect.closeTo(2, 6),
      sampleDeviation: expect.closeTo(Math.sqrt(32 / 7), 6),
    });
  });

  test('group by fields, by items of arrays, or by a function', () => {
    const counts = (groupBy) =>
      sales()
        .aggregate({ groupBy })
        .map(({ group, count }) => [group, count]);
    expect(counts('tags')).toEqual([
      [null, 1],
      ['x', 9],
      ['y', 1],
    ]);
    expect(counts(['paid', 'tags'])).toEqual([
      [[null, null], 1],
      [[false, 'x'], 1],
      [[false, 'y'], 1],
      [[true, 'x'], 8],
    ]);
    expect(counts(({ id }) => id > 2)).toEqual([
      [false, 2],
      [true, 8],
    ]);
  });

  test('say null where there are too few numbers', () => {
    const fields = ({ n, name }) => ({ twice: n && n * 2, name });
    const [group] = sales().aggregate({ predicate: ({ name }) => name, fields });
    expect(group.fields.twice).toMatchObject({
      count: 1,
      populationVariance: 0,
      sampleVariance: null,
    });
    expect(group.fields.name).toMatchObject({
      count: 2,
      min: 'a',
      max: 'b',
      sum: null,
      mean: null,
    });
    expect(table().aggregate({ fields: 'n' })).toMatchObject([
      { count: 0, fields: { n: { min: null } } },
    ]);
  });

  test('countBy gives values as entries spell them', () => {
    const things = sales();
    expect(things.countBy('shop')).toEqual([{ value: 'North', count: 9 }]);
    expect(things.countBy('paid', { limit: 1 })).toEqual([{ value: true, count: 8 }]);
    expect(things.countBy('tags', { filters: { paid: false } })).toEqual([
      { value: 'x', count: 1 },
      { value: 'y', count: 1 },
    ]);
  });
});
