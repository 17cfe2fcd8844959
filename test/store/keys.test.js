const v = require('strapi-plugin-ripple/validate');
const { indexes, refused, useStores } = require('../support/store');

const { file, open, table } = useStores();

describe('keys', () => {
  const shows = () => {
    const things = table({ key: ['show', 'season', 'episode'] });
    for (const key of [
      ['b', 10, 1],
      ['b', 2, 2],
      ['b', 2, 1],
      ['a?#', 1, 1],
    ])
      things.putByKey(key, {});
    return things;
  };

  test('put, get and delete, by list or by object', () => {
    const things = shows();
    const content = { title: 'Pilot', id: 99 };
    const stored = { id: 3, show: 'b', season: 2, episode: 1, title: 'Pilot' };
    expect(things.putByKey({ show: 'b', season: 2, episode: 1 }, content)).toEqual(stored);
    expect(content).toEqual({ title: 'Pilot', id: 99 });
    expect(things.getByKey(['b', 2, 1])).toEqual(stored);
    expect(things.getByKey(['b', '2', 1])).toBeNull();
    expect([things.deleteByKey(stored), things.deleteByKey(stored)]).toEqual([true, false]);
  });

  test('are listed under a prefix', () => {
    const things = shows();
    expect(things.listKeys([], { depth: 1 })).toEqual([['a?#'], ['b']]);
    expect(things.listKeys('b', { depth: 1 })).toEqual([
      ['b', 2],
      ['b', 10],
    ]);
    expect(things.listKeys({ show: 'b', season: 2 })).toEqual([
      ['b', 2, 1],
      ['b', 2, 2],
    ]);
    expect(things.listKeys([], { offset: 1, limit: 1 })).toEqual([['b', 2, 1]]);
  });

  test('must be whole and unique', () => {
    const things = shows();
    refused(() => things.getByKey(['b', 2]), 'argument', '"show", "season", "episode"');
    refused(() => things.create({ show: 'c', season: 1 }), 'value', 'key field "episode"');
    refused(
      () => things.create({ show: 'b', season: 2, episode: 1 }),
      'duplicate',
      `"show" 'b' and "season" 2 and "episode" 1`,
    );
    refused(() => table().getByKey('x'), 'argument', 'has no key');
  });

  test('go through their transform, and are listed as they were written', () => {
    const things = table({ key: 'mail', ...indexes({ field: 'mail', transform: 'lowercase' }) });
    things.create({ mail: 'Ada@Example.org' });
    expect(things.getByKey('ADA@example.org').id).toBe(1);
    expect(things.listKeys()).toEqual([['Ada@Example.org']]);
  });

  test('upsert goes by the key, a unique field, or the id', () => {
    const things = table({ key: 'slug', ...indexes({ field: 'isbn', unique: true }, 'n') });
    const entries = things.upsert([{ slug: 'a', isbn: 1 }, { slug: 'b' }, { slug: 'b', n: 2 }]);
    expect(entries.map(({ id }) => id)).toEqual([1, 2, 2]);
    expect(things.upsert({ slug: 'c', isbn: 1 }, { by: 'isbn' }).id).toBe(1);
    things.upsert([
      { id: 2, slug: 'd' },
      { id: 9, slug: 'e' },
    ]);
    expect(things.listKeys().flat()).toEqual(['c', 'd', 'e']);
    refused(() => things.upsert({ id: 9, slug: 'c' }), 'duplicate', 'key of entry 1');
    refused(() => things.upsert({ n: 1 }, { by: 'n' }), 'argument', 'no unique index');
  });

  test('a unique array may repeat a value within one entry only', () => {
    const things = table(indexes({ field: 'aliases', array: true, unique: true }));
    things.create({ aliases: ['a', 'a'] });
    refused(() => things.create({ aliases: ['b', 'a'] }), 'duplicate', '"aliases"');
    expect(things.countAll()).toBe(1);
  });
});

describe('paths inside an entry', () => {
  const film = () =>
    table({ key: 'slug', ...indexes('cast.name[]') }, [{ slug: 'alien', cast: [{ name: 'A' }] }]);

  test('get, set, add, remove and increment, with indexes kept', () => {
    const things = film();
    things.setAt('alien', 'facts.year', 1979);
    things.addAt(1, 'cast', { name: 'C' });
    things.addAt(1, 'cast.1', { name: 'B' });
    things.addAt(1, ['facts', 'a.b'], true);
    expect([things.removeAt(1, 'cast.0'), things.removeAt(1, 'no.such')]).toEqual([true, false]);
    expect([things.incrementAt(1, 'views'), things.incrementAt(1, 'views', 4)]).toEqual([1, 5]);
    expect(things.getById(1)).toEqual({
      id: 1,
      slug: 'alien',
      cast: [{ name: 'B' }, { name: 'C' }],
      facts: { year: 1979, 'a.b': true },
      views: 5,
    });
    expect([things.getAt('alien', 'facts.a.b'), things.getAt(7, 'slug')]).toEqual([
      true,
      undefined,
    ]);
    expect(things.countBy('cast.name').map(({ value }) => value)).toEqual(['B', 'C']);
  });

  test('a missing list is created as one', () => {
    const things = table(indexes('cast.name[]', 'tags[]'), [{}]);
    things.addAt(1, 'cast', { name: 'A' });
    things.addAt(1, 'tags', 'x');
    things.setAt(1, ['rows', 0, 'n'], 1);
    expect(things.getById(1)).toEqual({
      id: 1,
      cast: [{ name: 'A' }],
      tags: ['x'],
      rows: [{ n: 1 }],
    });
    refused(() => things.removeAt(1, 'id'), 'argument', 'cannot be removed');
  });

  test('nothing is overwritten to make a path fit', () => {
    const things = film();
    refused(() => things.setAt(1, 'slug.x', 1), 'value', `"slug" holds 'alien'`);
    refused(() => things.setAt(1, 'cast.5', {}), 'value', 'no position in an array of 1');
    refused(() => things.setAt(1, 'cast.length', 0), 'value', 'no position');
    refused(() => things.addAt(1, 'slug', 'x'), 'value', 'not an array');
    refused(() => things.incrementAt(1, 'slug'), 'value', 'not a number');
    refused(() => things.setAt(1, 'id', 2), 'argument', 'cannot change');
    refused(() => things.setAt('nope', 'a', 1), 'not_found', `key 'nope'`);
  });

  test('a path cannot reach a prototype', () => {
    const things = film();
    things.setAt(1, '__proto__.polluted', 1);
    things.setAt(1, 'constructor.prototype.polluted', 1);
    expect({}.polluted).toBeUndefined();
    expect(things.getAt(1, '__proto__.polluted')).toBe(1);
  });
});

describe('a single document', () => {
  const defaults = { theme: { dark: false, size: 12 }, tags: ['a'] };

  test('stores only what was set, so that new defaults apply', () => {
    const settings = open(file()).document('settings', defaults);
    expect(settings.get()).toEqual(defaults);
    settings.get().tags.push('lost');
    settings.update({ theme: { dark: true } });
    settings.update(({ tags }) => ({ tags: [...tags, 'b'] }));
    const later = open(file()).document('settings', { ...defaults, theme: { size: 14 } });
    expect(later.get()).toEqual({ theme: { dark: true, size: 14 }, tags: ['a', 'b'] });
    expect(settings.update({ tags: undefined }).tags).toEqual(['a']);
    expect(settings.set({ tags: [] })).toEqual({ ...defaults, tags: [] });
    expect(settings.reset()).toEqual(defaults);
  });

  test('can have a schema', () => {
    const limits = open().document('limits', { max: 1 }, { schema: v.object({ max: v.number() }) });
    refused(() => limits.update({ max: 'many' }), 'schema', '(at max)');
    expect(limits.get()).toEqual({ max: 1 });
  });
});
