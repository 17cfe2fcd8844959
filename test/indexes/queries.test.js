const { text } = require('node:stream/consumers');
const { ripple } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { CARDS, castOf } = require('../support/cards');
const { createPublished, settled, update } = require('../support/harness');
const { allow, serve } = require('../support/http');
const { MOVIE, NOTE, PERSON } = require('../support/schema');

let app, cards, films, callers;
const define = (...args) => ripple(strapi).defineIndex(...args);
const titles = async (query) => (await cards.find(query)).results.map(({ title }) => title);

beforeAll(async () => {
  app = await createApp();
  await app.start({ ripple: { config: { pollMs: 60_000 } } });
  cards = define('cards', { ...CARDS, rest: { maxPageSize: 50 } });
  define('notes', { source: NOTE, rest: true });
  define('closed', { source: NOTE });
  const [ada, bo] = [
    await createPublished(PERSON, { name: 'Åda' }),
    await createPublished(PERSON, { name: 'Bo' }),
  ];
  films = [];
  for (const [title, year, ...cast] of [
    ['Alien', 1979, ada],
    ['Aliens', 1986, ada, bo],
    ['Brazil', 1985, bo],
  ]) {
    films.push(await createPublished(MOVIE, { title, year, cast: castOf(...cast) }));
  }
  await update(MOVIE, films[0], { title: 'Le passager' }, { locale: 'fr', status: 'published' });
  await settled();
  callers = await serve();
});
afterAll(() => app.remove());

describe('queries', () => {
  test('filter, sort, search and page, without Strapi’s database', async () => {
    await settled();
    const seen = [];
    const note = (query) => seen.push(query);
    strapi.db.connection.on('query', note);
    expect(await titles({ filters: { actors: { $eq: 'Bo' } }, sort: 'year:desc' })).toEqual([
      'Aliens',
      'Brazil',
    ]);
    expect(await titles({ search: 'alien ada' })).toEqual(['Alien', 'Aliens']);
    expect(
      await titles({
        sort: [{ year: 'asc' }, 'title:desc'],
        locale: ['fr', 'en'],
        pagination: { limit: 2 },
      }),
    ).toEqual(['Le passager', 'Alien']);
    expect(await titles({ filters: { documentId: films[2].documentId } })).toEqual(['Brazil']);
    strapi.db.connection.off('query', note);
    expect(seen).toEqual([]);
    expect(
      await cards.find({ sort: 'title', fields: 'year', pagination: { page: 2, pageSize: 2 } }),
    ).toEqual({
      results: [{ documentId: films[2].documentId, locale: 'en', year: 1985 }],
      pagination: { page: 2, pageSize: 2, pageCount: 2, total: 3 },
    });
  });

  test('count, facet, aggregate and export', async () => {
    const filters = { year: { $gt: 1980 } };
    expect(await cards.count({ filters })).toBe(2);
    expect(await cards.facets(['actors'], { filters })).toEqual({
      actors: [
        { value: 'Bo', count: 2 },
        { value: 'Åda', count: 1 },
      ],
    });
    expect(await cards.aggregate({ groupBy: 'actors', fields: 'year' })).toMatchObject([
      { group: 'Bo', count: 2, fields: { year: { mean: 1985.5 } } },
      { group: 'Åda', count: 2, fields: { year: { min: 1979 } } },
    ]);
    const lines = (await text(cards.export({ filters: { year: 1979 } }))).trim().split('\n');
    expect(lines.map((line) => JSON.parse(line).title)).toEqual(['Alien', 'Le passager']);
  });

  test('mistakes are named in the index’s own terms', async () => {
    await expect(cards.find({ filters: { yaer: 1 } })).rejects.toThrow(
      'The index "cards" has no index on the field "yaer". Did you mean "year"?',
    );
    await expect(cards.find({ pagination: { page: 1, limit: 1 } })).rejects.toThrow('not both');
    expect(() => ripple(strapi).getIndex('card')).toThrow('Did you mean "cards"?');
    expect(() => ripple(strapi).getIndex('people')).toThrow(/^There is no index .people.\.$/);
    await expect(strapi.db.transaction(() => cards.verify())).rejects.toThrow(
      'inside a transaction',
    );
  });
});

describe('a definition that cannot work is refused', () => {
  test.each([
    [{ source: 'api::movei.movie' }, 'Did you mean "api::movie.movie"?'],
    [
      { source: NOTE, status: 'draft', fields: undefined, populate: undefined },
      'has no Draft & Publish',
    ],
    [{ fields: ['titel'] }, 'no attribute "titel" in api::movie.movie. Did you mean "title"?'],
    [{ fields: ['cast'] }, '"cast" belongs in "populate"'],
    [{ populate: 'cast.acter' }, 'At "cast", there is no attribute "acter"'],
    [{ populate: { directors: { limit: 3 } } }, 'Cut the list in map'],
    [{ populate: { directors: { select: ['name'] } } }, 'no option "select"'],
    [{ populate: { directors: { filters: { nmae: 'x' } } } }, 'Did you mean "name"?'],
    [{ populate: { directors: { sort: 'mentor.nmae:asc' } } }, 'At "directors.mentor"'],
    [{ populate: { body: { on: { 'block.qoute': true } } } }, 'Did you mean "block.quote"?'],
    [{ populate: { body: { fields: ['text'] } } }, 'Invalid nested populate'],
    [{ filters: { body: { text: 'x' } } }, 'cannot filter or sort through a dynamic zone'],
    [{ populate: 'sequel.'.repeat(30) + 'genre' }, '16 levels deep'],
    [{ fieldIndexes: [{ field: 'title', unique: true }] }, 'no option "fieldIndexes.unique"'],
    [{ fieldIndexes: [{ field: 'a' }, { field: 'a' }] }, 'The field "a" is indexed twice'],
    [{ filters: { $or: [{ year: { $not: { $foo: 1 } } }] } }, 'no operator "$foo"'],
    [{ filters: { $eq: 1 } }, 'Found $eq'],
    [{ filters: { title: { name: 1 } } }, 'no operator "name"'],
    [{ populate: 'cast.*' }, '"*" only on its own'],
    [{ populate: { nothing: false } }, 'no attribute "nothing"'],
    [{ map: undefined, fieldIndexes: [], search: ['titel'] }, 'no "titel". Did you mean "title"?'],
    [{ map: undefined, fieldIndexes: { field: 'cast.actor.nmae' } }, 'Did you mean "name"?'],
    [{ map: undefined, fieldIndexes: { field: 'genre.name' } }, 'Add it to "fields" or "populate"'],
    [{ sink: () => {} }, '"upsert" and "remove"'],
  ])('%j', (change, message) => {
    expect(() => define('bad', { ...CARDS, ...change })).toThrow(message);
  });

  test('and so is a bad or taken name', () => {
    expect(() => define('../x', CARDS)).toThrow('letters, digits');
    expect(() => define('Cards', CARDS)).toThrow('"cards" is defined already');
    expect(
      ripple(strapi)
        .indexes()
        .map(({ name }) => name),
    ).toEqual(['cards', 'notes', 'closed']);
  });
});

describe('the REST route', () => {
  const get = (caller, path) => callers[caller]('GET', `/api/ripple/indexes/${path}`);
  const statusOf = (...args) =>
    get(...args).then(
      () => 200,
      ({ status }) => status,
    );
  const ACTION = 'plugin::ripple.index-cards.find';

  test('is closed until a role or token is given that very index', async () => {
    expect([await statusOf('anonymous', 'cards'), await statusOf('member', 'cards')]).toEqual([
      403, 403,
    ]);
    const { permissions } = await callers.admin('GET', '/users-permissions/permissions');
    expect(Object.keys(permissions['plugin::ripple'].controllers)).toEqual([
      'index-cards',
      'index-notes',
    ]);
    await allow('public', ACTION);
    const { data } = await callers.admin('POST', '/admin/api-tokens', {
      name: 'one',
      type: 'custom',
      lifespan: null,
      permissions: [ACTION],
    });
    callers.custom = callers.withToken(data.accessKey);
    for (const caller of ['anonymous', 'custom']) {
      const statuses = ['cards', 'notes', 'notes/x', 'closed', 'nope'].map((path) =>
        statusOf(caller, path),
      );
      expect(await Promise.all(statuses)).toEqual([200, 403, 403, 404, 404]);
    }
    expect([await statusOf('member', 'cards'), await statusOf('token', 'notes')]).toEqual([
      403, 200,
    ]);
  });

  test('answers in Strapi’s form', async () => {
    const query =
      'filters[year][$gte]=1980&sort[0]=year:desc&pagination[pageSize]=1&fields=title&facets=actors';
    expect(await get('token', `cards?${query}`)).toEqual({
      data: [{ documentId: films[1].documentId, locale: 'en', title: 'Aliens' }],
      meta: {
        pagination: { page: 1, pageSize: 1, pageCount: 2, total: 2 },
        facets: {
          actors: [
            { value: 'Bo', count: 2 },
            { value: 'Åda', count: 1 },
          ],
        },
      },
    });
    expect(
      (await get('token', 'cards?_q=%22braz*&pagination[start]=0&pagination[withCount]=false')).meta
        .pagination,
    ).toEqual({ start: 0, limit: 25 });
    const totalIn = async (locale) =>
      (await get('token', `cards?locale=${locale}`)).meta.pagination.total;
    expect(await totalIn('en,fr')).toBe((await totalIn('en')) + (await totalIn('fr')));
    expect((await get('token', `cards/${films[0].documentId}?locale=fr`)).data.title).toBe(
      'Le passager',
    );
    expect(await statusOf('token', 'cards/none')).toBe(404);
  });

  test.each([
    ['pagination[pageSize]=51', 'pagination[pageSize] must be a whole number from 1 to 50'],
    ['pagination[limit]=-1', 'from 1 to 50'],
    ['pagination[page]=x', 'pagination.page'],
    ['filters[secret]=1', 'no index on the field \\"secret\\"'],
    ['filters[year][$like]=1', 'no operator'],
    ['filters[$eq]=1', 'needs a field'],
    ['filters=x', 'must be an object'],
    [`filters${'[$not]'.repeat(17)}[year]=1`, '16 deep'],
    ['sort=actors', 'is an array'],
    ['sort[year][x]=asc', 'no index on the field'],
    ['facets=nope', 'no index on the field'],
    ['populate=*', 'no parameter \\"populate\\"'],
    ['filter[where]=1', 'no parameter'],
    [`search=${'a'.repeat(1001)}`, '1000 characters'],
  ])('%s is a 400', async (query, message) => {
    const refusal = await get('token', `cards?${query}`).catch((error) => error);
    expect([refusal.status, refusal.message]).toEqual([400, expect.stringContaining(message)]);
  });

  test('is a 503 until the index is built', async () => {
    const slow = define('slow', {
      source: MOVIE,
      rest: true,
      map: () => new Promise((resolve) => setTimeout(resolve, 200, null)),
    });
    expect(await statusOf('token', 'slow')).toBe(503);
    await slow.remove();
  });

  test('keeps its grants over a restart, though Strapi prunes them before bootstrap', async () => {
    await app.stop();
    await app.start();
    for (const uid of ['plugin::users-permissions.permission', 'admin::api-token-permission']) {
      expect(await strapi.db.query(uid).count({ where: { action: ACTION } })).toBe(1);
    }
  });
});
