const { setTimeout: sleep } = require('node:timers/promises');
const { chunk, range } = require('lodash');
const { ripple } = require('strapi-plugin-ripple');
const { lowercase } = require('strapi-plugin-ripple/store/transform');
const { CARDS, NO_DRIFT, castOf, raw } = require('../support/cards');
const H = require('../support/harness');
const { recordsOf } = require('../support/index-oracle');
const { MOVIE, PERSON, NOTE, STUDIO, COUNTRY } = require('../support/schema');

const { createPublished, defineIndex, docs, gate, publish, settled, update, until } = H;
const live = { status: 'published' };

H.useStrapi();

async function alien(definition) {
  const cards = defineIndex('cards', { ...CARDS, ...definition });
  const [ada, bo] = [
    await createPublished(PERSON, { name: 'Ada' }),
    await createPublished(PERSON, { name: 'Bo' }),
  ];
  const film = await createPublished(MOVIE, { title: 'Alien', year: 1979, cast: castOf(ada, bo) });
  await settled();
  return { cards, ada, bo, film, card: () => cards.get(film.documentId) };
}

test('a record follows a rename at the far end, but not a draft of it', async () => {
  const { ada, film, card } = await alien();
  await update(PERSON, ada, { name: 'Ada L.' });
  await settled();
  expect(await card()).toEqual({
    documentId: film.documentId,
    locale: 'en',
    title: 'Alien',
    year: 1979,
    actors: ['Ada', 'Bo'],
  });
  await publish(PERSON, ada);
  await until(async () => (await card()).actors[0] === 'Ada L.');
  await docs(MOVIE).unpublish({ documentId: film.documentId });
  await settled();
  expect(await card()).toBeNull();
});

test('one document published in several locales, many times, has one record per locale', async () => {
  const { cards, film } = await alien();
  await update(MOVIE, film, { title: 'Le huitième passager' }, { locale: 'fr' });
  for (let round = 0; round < 3; round += 1) await publish(MOVIE, film, { locale: '*' });
  await settled();
  expect((await recordsOf(cards)).map(({ locale, title }) => `${locale} ${title}`)).toEqual([
    'en Alien',
    'fr Le huitième passager',
  ]);
  expect([await cards.count(), await cards.count({ locale: '*' })]).toEqual([1, 2]);
  expect((await cards.get(film.documentId, { locale: 'fr' })).locale).toBe('fr');
});

describe('localizations do not depend on what is read together', () => {
  async function inThreeLocales() {
    const film = await createPublished(MOVIE, { title: 'En' });
    await update(MOVIE, film, { title: 'Fr' }, { ...live, locale: 'fr' });
    await update(MOVIE, film, { title: 'De' }, { ...live, locale: 'de' });
    return film;
  }
  const titles = ({ localizations }) => localizations.map(({ title }) => title).join();

  test.each([
    ['all', '*', ['En,Fr', 'Fr,De', 'En,De'], ['En,Fr', 'De,Fr', 'En,De']],
    [
      'sorted',
      { localizations: { sort: 'locale:desc', fields: 'title' } },
      ['Fr,En', 'Fr,De', 'En,De'],
      ['Fr,En', 'Fr,De', 'En,De'],
    ],
  ])('at the top: %s', async (_, populate, first, republished) => {
    const film = await inThreeLocales();
    const map = (movie) => ({ others: titles(movie) });
    const index = defineIndex('switcher', { source: MOVIE, fields: 'title', populate, map });
    const others = async () => (await settled(), await recordsOf(index)).map((one) => one.others);
    expect(await others()).toEqual(first);
    await publish(MOVIE, film, { locale: 'fr' });
    expect(await others()).toEqual(republished);
    expect(await index.verify()).toEqual(NO_DRIFT);
  });

  test('behind a relation, and the app reads as before', async () => {
    const film = await inThreeLocales();
    for (const locale of ['en', 'fr']) {
      const { documentId } = await createPublished(PERSON, { name: locale });
      await update(MOVIE, film, { directors: [documentId] }, { ...live, locale });
    }
    const populate = { localizations: { sort: 'locale' } };
    const index = defineIndex('directors', {
      source: PERSON,
      populate: { directed: { populate } },
      map: ({ name, directed }) => ({ line: `${name}: ${directed.map(titles)}` }),
    });
    await settled();
    const lines = (await recordsOf(index)).map(({ line }) => line);
    expect(lines.sort()).toEqual(['en: De,Fr', 'fr: De,En']);
    const together = await docs(MOVIE).findMany({ ...live, locale: '*', populate });
    expect(together.map(titles)).toEqual(['', '', '']);
  });
});

test('an edit to what the index does not read costs no refresh, even when published', async () => {
  const map = jest.fn(CARDS.map);
  const { ada, film } = await alien({ map });
  map.mockClear();
  await update(PERSON, ada, { bio: 'new' }, live);
  await update(MOVIE, film, { slug: 'new' }, live);
  await settled();
  expect(map).not.toHaveBeenCalled();
});

test('a map that reads row ids is refreshed when publishing changes them', async () => {
  const { cards, ada, film, card } = await alien({
    map: ({ id, cast }) => ({ id, actor: cast[0].actor.id }),
  });
  const [person] = (await publish(PERSON, ada)).entries;
  const [movie] = (await publish(MOVIE, film)).entries;
  await settled();
  expect(await card()).toMatchObject({ id: movie.id, actor: person.id });
  expect(await cards.verify()).toEqual(NO_DRIFT);
});

test('a map may clone its entry', async () => {
  const { card } = await alien({ map: (entry) => CARDS.map(structuredClone(entry)) });
  expect((await card()).actors).toEqual(['Ada', 'Bo']);
});

test('a gap in a list that map returns is stored as null', async () => {
  const { film, card } = await alien({
    map: ({ cast }) => ({ actors: cast.map((role) => role.actor?.name) }),
  });
  await update(MOVIE, film, { cast: [{ character: 'Alien' }] }, live);
  await settled();
  expect((await card()).actors).toEqual([null]);
});

test('repeats are collapsed', async () => {
  const hold = gate();
  let calls = 0;
  const { ada, card } = await alien({
    map: async (entry) => (
      entry.cast[0].actor.name === '0' && (await hold.pass()),
      calls++,
      CARDS.map(entry)
    ),
  });
  await update(PERSON, ada, { name: '0' }, live);
  await hold.reached;
  for (const name of '12345') await update(PERSON, ada, { name }, live);
  await ripple(strapi).deliveries.list();
  calls = 0;
  hold.open();
  await settled();
  expect([calls, (await card()).actors[0]]).toEqual([2, '5']);
});

test('private fields stay out at every depth, unless they are named', async () => {
  const wild = defineIndex('wild', {
    source: MOVIE,
    populate: { cast: { populate: { actor: { populate: '*' } } } },
  });
  const named = defineIndex('named', { source: MOVIE, fields: ['notes'] });
  const actor = await createPublished(PERSON, {
    name: 'Ada',
    pin: 'SECRET-pin',
    address: { doorCode: 'SECRET' },
  });
  const film = await createPublished(MOVIE, {
    notes: 'SECRET',
    cast: [{ fee: 'SECRET', actor: actor.documentId }],
  });
  await settled();
  const record = await wild.get(film.documentId);
  expect(record.cast[0].actor).toMatchObject({ name: 'Ada', address: { city: null } });
  expect(JSON.stringify([record, await raw('ripple_journal')])).not.toMatch(
    /SECRET|"pin"|createdBy/,
  );
  expect((await named.get(film.documentId)).notes).toBe('SECRET');
});

H.onServers('overlapping transactions', () => {
  test('two that change different children of one parent both show', async () => {
    const { ada, bo, card } = await alien();
    const hold = gate();
    const slow = strapi.db.transaction(async () => {
      await H.rows(PERSON).updateMany({
        where: { documentId: ada.documentId },
        data: { name: 'A2' },
      });
      await hold.pass();
    });
    await hold.reached;
    await H.rows(PERSON).update({ where: { id: bo.id }, data: { name: 'B2' } });
    await until(async () => (await card()).actors[1] === 'B2');
    hold.open();
    await slow;
    await settled();
    expect((await card()).actors).toEqual(['A2', 'B2']);
  });

  test('a journal row with a lower id that commits later is applied', async () => {
    const notes = defineIndex('notes', { source: NOTE, fields: ['name'] });
    await settled();
    const hold = gate();
    const slow = strapi.db.transaction(async ({ trx }) => {
      // Ripple wraps this, so the hold comes after its insert and before the real commit.
      const commit = trx.commit.bind(trx);
      trx.commit = async () => (await hold.pass(), commit());
      await docs(NOTE).create({ data: { name: 'early' } });
    });
    await hold.reached;
    await docs(NOTE).create({ data: { name: 'late' } });
    await until(async () => (await notes.count()) === 1);
    hold.open();
    await slow;
    await settled();
    expect(await notes.count()).toBe(2);
    const [last, before] = await raw('ripple_journal').orderBy('place', 'desc').limit(2);
    expect(last.id).toBeLessThan(before.id);
  });

  test('a republish between the read of an entry and of its components loses nothing', async () => {
    const { cards, film, card } = await alien();
    const hold = gate();
    let isArmed = true;
    const query = strapi.db.connection.client.constructor.prototype._query;
    jest
      .spyOn(strapi.db.connection.client.constructor.prototype, '_query')
      .mockImplementation(async function (connection, statement) {
        if (isArmed && /^select .*movies_cmps/.test(statement.sql)) {
          isArmed = false;
          await hold.pass();
        }
        return query.call(this, connection, statement);
      });
    const rebuilt = cards.rebuild();
    await hold.reached;
    await publish(MOVIE, film);
    hold.open();
    await rebuilt;
    expect((await card()).actors).toEqual(['Ada', 'Bo']);
  });
});

describe('rebuild', () => {
  async function held() {
    const hold = gate();
    let isArmed = false;
    const map = async (entry) => {
      if (isArmed) {
        isArmed = false;
        await hold.pass();
      }
      return CARDS.map(entry);
    };
    const world = await alien({ map });
    isArmed = true;
    return { ...world, hold };
  }

  test('that has read old data does not undo a newer write, which shows meanwhile', async () => {
    const { cards, film, card, hold } = await held();
    const progress = [];
    const rebuilt = cards.rebuild({ onProgress: (step) => progress.push(step) });
    await hold.reached;
    await update(MOVIE, film, { title: 'Aliens' }, live);
    await settled();
    expect([(await card()).title, (await cards.status()).progress]).toEqual([
      'Aliens',
      { done: 0, total: 1 },
    ]);
    hold.open();
    await rebuilt;
    expect([(await card()).title, progress[1]]).toEqual(['Aliens', { done: 1, total: 1 }]);
  });

  test('a slow refresh does not undo a newer write either', async () => {
    const { film, card, hold } = await held();
    await update(MOVIE, film, { title: 'Old' }, live);
    await hold.reached;
    await update(MOVIE, film, { title: 'New' }, live);
    hold.open();
    await settled();
    expect((await card()).title).toBe('New');
  });

  test('of many entries takes one that is republished meanwhile, and those without a record', async () => {
    jest.spyOn(strapi.log, 'warn').mockImplementation(() => {});
    const film = await createPublished(MOVIE, { title: 'Alien' });
    const row = (n) => ({
      document_id: `d${n}`,
      title: `${n}`,
      locale: 'en',
      published_at: new Date(),
    });
    for (const some of chunk(range(2100), 300)) await raw('movies').insert(some.map(row));
    const hold = gate();
    const map = async ({ title }) => {
      if (title === '1000') await hold.pass();
      if (title === '1001') throw new Error('boom');
      return title === '1002' ? null : { title };
    };
    // A failed build would be tried again, and end just as well.
    const errors = H.captureErrors();
    const cards = defineIndex('cards', { ...CARDS, map });
    await hold.reached;
    await update(MOVIE, film, { title: 'Aliens' }, live);
    hold.open();
    await settled();
    expect(await cards.status()).toMatchObject({ records: 2099, failed: 1, error: null });
    expect(await cards.failures()).toEqual([{ documentId: 'd1001', locale: 'en', error: 'boom' }]);
    expect((await cards.get(film.documentId)).title).toBe('Aliens');
    expect([await cards.verify(), errors]).toEqual([NO_DRIFT, []]);
  });

  test('can be cancelled, which keeps the live copy', async () => {
    const { cards, card, hold } = await held();
    await raw('movies').update({ title: 'Raw' });
    const controller = new AbortController();
    const rebuilt = cards.rebuild({ signal: controller.signal });
    await hold.reached;
    controller.abort();
    hold.open();
    await expect(rebuilt).rejects.toMatchObject({ name: 'AbortError' });
    expect((await card()).title).toBe('Alien');
    await cards.rebuild();
    expect((await card()).title).toBe('Raw');
  });

  test('a first one that is cancelled is not said to be under way', async () => {
    const cards = defineIndex('cards', CARDS);
    cards.cancelRebuild();
    await settled();
    await expect(cards.find()).rejects.toThrow('not ready: its build was cancelled');
    await cards.rebuild();
    expect(await cards.count()).toBe(0);
  });

  test('until the first has ended, queries say so', async () => {
    await createPublished(MOVIE, { title: 'Alien' });
    const hold = gate();
    const cards = defineIndex('cards', {
      ...CARDS,
      map: async (entry) => (await hold.pass(), CARDS.map(entry)),
    });
    await hold.reached;
    await expect(cards.find()).rejects.toMatchObject({
      name: 'IndexNotReadyError',
      index: 'cards',
    });
    expect(await cards.status()).toMatchObject({ ready: false, records: 0 });
    hold.open();
    await settled();
    expect(await cards.status()).toMatchObject({ ready: true, records: 1, lag: 0, error: null });
  });
});

test('verify names what raw SQL has changed, and repair reads only that again', async () => {
  const map = jest.fn(CARDS.map);
  const { cards, ada, film } = await alien({ map });
  const [gone, hidden] = [
    await createPublished(MOVIE, { title: 'Gone' }),
    await H.create(MOVIE, { title: 'Draft' }),
  ];
  await createPublished(MOVIE, { title: 'Sound' });
  await settled();
  await raw('persons').where({ document_id: ada.documentId }).update({ name: 'Raw' });
  await raw('movies').where({ document_id: gone.documentId }).delete();
  await raw('movies')
    .where({ document_id: hidden.documentId })
    .update({ published_at: new Date() });
  const keys = ({ documentId }) => [{ documentId, locale: 'en' }];
  const drift = { missing: keys(hidden), stale: keys(film), orphaned: keys(gone) };
  expect(await cards.verify()).toEqual(drift);
  map.mockClear();
  expect(await cards.verify({ repair: true })).toEqual(drift);
  expect(map.mock.calls.filter(([{ title }]) => title === 'Sound')).toHaveLength(1);
  expect(await cards.verify()).toEqual(NO_DRIFT);
});

test('verify takes no change that is on its way for drift', async () => {
  const { cards, ada } = await alien();
  let isDone = false;
  const writing = (async () => {
    for (let n = 0; !isDone; n += 1, await sleep(1))
      await H.rows(PERSON).update({ where: { id: ada.id }, data: { name: `n${n}` } });
  })();
  const drift = await cards.verify().finally(() => (isDone = true));
  await writing;
  expect(drift).toEqual(NO_DRIFT);
});

test('an entry whose map fails is listed, and holds up no other', async () => {
  jest.spyOn(strapi.log, 'warn').mockImplementation(() => {});
  const results = { nothing: undefined, list: { year: [1] }, big: { n: 1n } };
  const map = ({ title }) => {
    if (title === 'throws') throw new Error('boom');
    return title in results ? results[title] : { title };
  };
  const { cards, film } = await alien({ map });
  for (const title of Object.keys(results)) await createPublished(MOVIE, { title });
  await createPublished(MOVIE, { title: 'fine' });
  await update(MOVIE, film, { title: 'throws' }, live);
  await settled();
  expect(await cards.status()).toMatchObject({ records: 1, failed: 4 });
  expect((await cards.failures()).map(({ error }) => error).sort()).toEqual([
    expect.stringMatching(/^The index on "year" takes/),
    expect.stringMatching(/^The value at "n"/),
    'boom',
    expect.stringMatching(/^map must return an object/),
  ]);
  expect(await cards.verify()).toEqual(NO_DRIFT);
  await update(MOVIE, film, { title: 'mended' }, live);
  await settled();
  expect(await cards.status()).toMatchObject({ records: 2, failed: 3 });
});

test('more entries than a page of links follow one rename, in short reads', async () => {
  const country = await H.rows(COUNTRY).create({ data: { name: 'Old' } });
  const studios = Array.from({ length: 4500 }, (_, n) => ({
    document_id: `s${n}`,
    country_id: country.id,
    published_at: new Date(),
  }));
  for (let from = 0; from < studios.length; from += 500)
    await raw('studios').insert(studios.slice(from, from + 500));
  const index = defineIndex('studios', {
    source: STUDIO,
    populate: 'country',
    map: (studio) => ({ country: studio.country.name }),
    fieldIndexes: { field: 'country', transform: lowercase },
  });
  await settled();
  const reads = [];
  H.useMiddleware(async ({ action }, next) => {
    const result = await next();
    if (action === 'findMany') reads.push(result.length);
    return result;
  });
  await H.rows(COUNTRY).update({ where: { id: country.id }, data: { name: 'New' } });
  await settled();
  expect(await index.facets('country')).toEqual({ country: [{ value: 'New', count: 4500 }] });
  expect(Math.max(...reads)).toBe(strapi.db.dialect.client === 'sqlite' ? 170 : 500);
});

describe('more linked rows than one query can list', () => {
  async function filmWithRoles(title, count) {
    const film = await H.rows(MOVIE).create({
      data: { documentId: title, title, locale: 'en', publishedAt: new Date() },
    });
    for (const some of chunk(range(count), 400))
      await raw('components_film_roles').insert(some.map(() => ({ character: title })));
    await strapi.db.connection.raw(
      `insert into ?? (entity_id, cmp_id, component_type, field) select ${film.id}, id, 'film.role', 'cast' from ?? where ?? = ?`,
      [tableName('movies_cmps'), tableName('components_film_roles'), 'character', title],
    );
  }
  const tableName = (table) => [strapi.db.getSchemaName(), table].filter(Boolean).join('.');
  const sizes = { ...CARDS, map: ({ title, cast }) => ({ title, roles: cast.length }) };
  const rolesIn = async (index) => (await recordsOf(index)).map(({ roles }) => roles);

  test('are read in smaller batches', async () => {
    for (const title of ['a', 'b', 'c']) await filmWithRoles(title, 22_000);
    const index = defineIndex('sizes', sizes);
    await settled();
    expect(await rolesIn(index)).toEqual([22_000, 22_000, 22_000]);
  });

  test('in one entry fail that entry alone, where the database has a limit', async () => {
    jest.spyOn(strapi.log, 'warn').mockImplementation(() => {});
    await filmWithRoles('huge', 66_000);
    await filmWithRoles('small', 2);
    const index = defineIndex('sizes', sizes);
    await settled();
    const failures = (await index.failures()).map(({ error }) => error);
    expect([await rolesIn(index), failures]).toEqual(
      strapi.db.dialect.client === 'mysql'
        ? [[66_000, 2], []]
        : [[2], ['It links to more entries than Strapi can populate in one query.']],
    );
  });
});

describe('a sink', () => {
  function recordingSink() {
    const held = new Map();
    const sink = {
      isDown: false,
      upsert(records) {
        if (this.isDown) throw new Error('down');
        for (const { documentId, actors } of records) held.set(documentId, actors.join());
      },
      remove: (keys) => keys.forEach(({ documentId }) => held.delete(documentId)),
    };
    return { sink, held, values: () => [...held.values()].sort() };
  }

  test('gets what is there, then changes and removals, and all again on demand', async () => {
    const { sink, held, values } = recordingSink();
    await createPublished(MOVIE, { title: 'Earlier' });
    const { cards, ada, film } = await alien({ sink });
    await update(PERSON, ada, { name: 'A2' }, live);
    await settled();
    expect(values()).toEqual(['', 'A2,Bo']);
    held.clear();
    await cards.resend();
    await settled();
    expect(values()).toEqual(['', 'A2,Bo']);
    await raw('persons').update({ name: 'Raw' });
    await cards.verify({ repair: true });
    await settled();
    expect(values()).toEqual(['', 'Raw,Raw']);
    await docs(MOVIE).delete({ documentId: film.documentId });
    await settled();
    expect(values()).toEqual(['']);
  });

  test('is mended by a rebuild', async () => {
    const { sink, values } = recordingSink();
    await createPublished(MOVIE, { title: 'Gone' });
    const { cards } = await alien({ sink });
    await settled();
    await raw('persons').update({ name: 'Raw' });
    await raw('movies').where({ title: 'Gone' }).delete();
    await cards.rebuild();
    await settled();
    expect(values()).toEqual(['Raw,Raw']);
  });

  test('loses what a narrower definition leaves out', async () => {
    const { sink, values } = recordingSink();
    await docs(MOVIE).create({ data: { title: 'Only a draft' } });
    await createPublished(MOVIE, { title: 'Published' });
    for (const [change, left] of [
      [{ status: 'draft' }, 2],
      [{}, 1],
      [{ filters: { title: 'Another' } }, 0],
    ]) {
      const index = ripple(strapi).defineIndex('narrowed', { ...CARDS, ...change, sink });
      await settled();
      await index.remove();
      expect(values()).toHaveLength(left);
    }
  });

  test('that is down fails no save, holds up no index, and catches up', async () => {
    H.captureErrors();
    const { sink, values } = recordingSink();
    const { ada, card } = await alien({ sink });
    sink.isDown = true;
    await update(PERSON, ada, { name: 'A2' }, live);
    await settled();
    expect((await card()).actors[0]).toBe('A2');
    expect(await ripple(strapi).deliveries.list()).toContainEqual(
      expect.objectContaining({ consumer: 'sink:cards', error: 'down' }),
    );
    sink.isDown = false;
    await until(() => values()[0] === 'A2,Bo');
  });
});
