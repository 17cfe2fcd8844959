const { z } = require('zod');
const {
  fromContentType,
  validateBody,
  validateQuery,
  validateRequest,
} = require('strapi-plugin-ripple');
const v = require('strapi-plugin-ripple/validate');
const { addRules, create, docs, rows, useStrapi } = require('../support/harness');
const { serve } = require('../support/http');
const { schema, SCREENING } = require('../support/rules');
const { MOVIE, PERSON, STUDIO } = require('../support/schema');
const { codesOf } = require('../support/validate');

useStrapi({ schema, packages: ['@strapi/plugin-graphql'] });

const review = v.object({ stars: v.pipe(v.number(), v.max(5)), at: v.optional(v.date()) });
let http;

beforeAll(async () => {
  const { router } = strapi.server;
  const answer = (path, read) =>
    router.post(path, async (ctx) => (ctx.body = { value: await read(ctx) }));
  answer('/review', (ctx) => validateBody(ctx, review));
  answer('/zod', (ctx) => validateBody(ctx, z.object({ stars: z.number() })));
  answer('/data', (ctx) => validateBody(ctx, v.object({ data: v.string() })));
  answer('/search', (ctx) =>
    validateQuery(ctx, v.object({ page: v.optional(v.number(), 1), tags: v.array(v.string()) })),
  );
  answer('/upload-review', (ctx) =>
    validateBody(ctx, v.extend(review, { photo: v.object({ size: v.number() }) })),
  );
  const middleware = validateRequest({ body: review, query: v.object({ dry: v.boolean() }) });
  router.post('/guarded', middleware, (ctx) => (ctx.body = ctx.state.valid));
  http = await serve();
});

/** The body of an answer with status 400. */
const refusal = (request) =>
  request.then(
    (body) => Promise.reject(new Error(`Accepted: ${JSON.stringify(body)}`)),
    (error) => (error.status === 400 ? error.body : Promise.reject(error)),
  );
const pathsOf = async (request) =>
  (await refusal(request)).error.details.errors.map(({ path }) => path);
const post = (path, body) => http.anonymous('POST', path, body);

function form(fields) {
  const data = new FormData();
  for (const [name, value] of Object.entries(fields)) data.append(name, value);
  return data;
}

describe('in controllers', () => {
  test('a body is read as JSON, in a data envelope, or as a form', async () => {
    const value = { stars: 4, at: '2025-04-03T00:00:00.000Z' };
    const given = { stars: 4, at: '2025-04-03', other: 1 };
    for (const body of [
      given,
      { data: given },
      form(given),
      new URLSearchParams(given),
      form({ data: JSON.stringify(given) }),
    ]) {
      expect(await post('/review', body)).toEqual({ value });
    }
    expect(await post('/zod', { data: { stars: 4 } })).toEqual({ value: { stars: 4 } });
    expect(await post('/data', { data: 'x' })).toEqual({ value: { data: 'x' } });
  });

  test('uploaded files are fields', async () => {
    const photo = new Blob(['abc']);
    for (const fields of [
      { stars: '4', photo },
      { data: '{"stars":4}', 'files.photo': photo },
    ]) {
      expect(await post('/upload-review', form(fields))).toEqual({
        value: { stars: 4, photo: { size: 3 } },
      });
    }
  });

  test("bad input is a 400 in Strapi's shape", async () => {
    const message = 'stars must be at most 5';
    const errors = [{ path: ['stars'], message, name: 'ValidationError', code: 'max' }];
    expect(await refusal(post('/review', { data: { stars: 6 } }))).toEqual({
      data: null,
      error: { status: 400, name: 'ValidationError', message, details: { errors } },
    });
    expect(await pathsOf(post('/review', { stars: '4' }))).toEqual([['stars']]);
    expect(await pathsOf(post('/review'))).toEqual([['stars']]);
    expect(await pathsOf(post('/review', form({ data: '{' })))).toEqual([['data']]);
  });

  test('a query is read as text', async () => {
    expect(await post('/search?tags=a,b&page=')).toEqual({ value: { page: 1, tags: ['a', 'b'] } });
    expect(await post('/search?tags[0]=a,b&page=2')).toEqual({ value: { page: 2, tags: ['a,b'] } });
    expect(await pathsOf(post('/search?tags=a&page=1,5'))).toEqual([['page']]);
  });

  test('a list of any length is a list', async () => {
    const tags = Array.from({ length: 150 }, (_, index) => `t${index}`);
    const query = new URLSearchParams(tags.map((tag) => ['tags', tag]));
    expect(await post(`/search?${query}`)).toEqual({ value: { page: 1, tags } });
  });

  test('the route middleware does both', async () => {
    expect(await post('/guarded?dry=yes', { stars: 1 })).toEqual({
      body: { stars: 1 },
      query: { dry: true },
    });
    expect(await pathsOf(post('/guarded?dry=yes', {}))).toEqual([['stars']]);
    expect(await pathsOf(post('/guarded', { stars: 1 }))).toEqual([['dry']]);
    expect(() => validateRequest(review)).toThrow('takes { body }, { query } or both');
  });
});

describe('rules', () => {
  const FILMS = `/content-manager/collection-types/${MOVIE}`;

  test('every route to publishing is refused, on the field', async () => {
    addRules(MOVIE, v.object({ cast: v.array(v.object({ character: v.string() })) }), {
      on: 'publish',
    });
    const cast = [{ character: 'Ash' }, {}];
    const {
      data: { documentId },
    } = await http.admin('POST', FILMS, { cast });

    for (const request of [
      () => http.admin('POST', `${FILMS}/${documentId}/actions/publish`, { title: 'x' }),
      () => http.admin('POST', `${FILMS}/actions/publish`, { cast }),
      () => http.admin('POST', `${FILMS}/actions/bulkPublish`, { documentIds: [documentId] }),
      () => http.token('POST', '/api/movies', { data: { cast } }),
      () => http.token('PUT', `/api/movies/${documentId}`, { data: { title: 'x' } }),
    ]) {
      expect(await pathsOf(request())).toEqual([['cast', 1, 'character']]);
    }
    const query = `mutation { updateMovie(documentId: "${documentId}", data: { title: "x" }) { title } }`;
    expect((await http.token('POST', '/graphql', { query })).errors).toMatchObject([
      { message: 'character is required', extensions: { code: 'BAD_USER_INPUT' } },
    ]);
    expect(await rows(MOVIE).findMany()).toMatchObject([{ title: null, publishedAt: null }]);
  });

  test('saving and cloning in the admin panel are refused, and the rule knows the editor', async () => {
    const film = await create(MOVIE, {});
    addRules(
      MOVIE,
      v.pipe(
        v.unknown(),
        v.check((_, { context }) => context.actor.type !== 'admin', { at: ['title'] }),
      ),
    );

    expect(await pathsOf(http.admin('PUT', `${FILMS}/${film.documentId}`, {}))).toEqual([
      ['title'],
    ]);
    expect(await pathsOf(http.admin('POST', `${FILMS}/clone/${film.documentId}`, {}))).toEqual([
      ['title'],
    ]);
    await http.token('PUT', `/api/movies/${film.documentId}`, { data: {} });
  });
});

describe('fromContentType', () => {
  test('what it gives, from typed text too, can be stored', async () => {
    const fox = await create(STUDIO, {});
    const given = {
      title: ' Alien ',
      start: '2025-05-01',
      doors: '19:30',
      budget: '12',
      open: 'on',
      format: '',
      studio: { connect: [{ documentId: fox.documentId }] },
      tickets: [{ kind: 'paid', price: '9.5' }],
      body: [{ __component: 'block.text', text: 'x' }],
      createdBy: 1,
      publishedAt: '2020-01-01',
    };

    const data = v.parse(fromContentType(SCREENING), given, { mode: 'form' });

    expect(Object.keys(data)).not.toEqual(expect.arrayContaining(['createdBy']));
    expect(data).not.toHaveProperty('publishedAt');
    expect(
      await docs(SCREENING).create({ data, status: 'published', populate: '*' }),
    ).toMatchObject({
      title: 'Alien',
      start: '2025-05-01',
      seats: 100,
      budget: '12',
      open: true,
      format: null,
      studio: { id: fox.id },
      tickets: [{ price: 9.5 }],
      body: [{ text: 'x' }],
    });
  });

  test.each([
    [{ title: undefined }, 'title required'],
    [{ title: 'x' }, 'title min_length'],
    [{ title: 'x'.repeat(11) }, 'title max_length'],
    [{ code: 'a b' }, 'code pattern'],
    [{ contact: 'x' }, 'contact email'],
    [{ start: '2025-05-01T00:30:00+02:00' }, 'start date_format'],
    [{ doors: '25:00:00' }, 'doors pattern'],
    [{ seats: 0 }, 'seats min'],
    [{ seats: 1.5 }, 'seats integer'],
    [{ seats: null }, 'seats required'],
    [{ budget: '-1' }, 'budget min'],
    [{ format: 'tape' }, 'format one_of'],
    [{ studio: { conect: [1] } }, 'studio relation'],
    [{ tickets: [{}] }, 'tickets.0.kind required'],
    [{ tickets: Array(3).fill({ kind: 'free' }) }, 'tickets max_length'],
    [{ body: [{ __component: 'block.quote' }] }, 'body.0.__component one_of'],
    [{ body: [{ __component: 'shop.ticket', kind: 'paid', price: -1 }] }, 'body.0.price min'],
  ])('it refuses %j', (change, expected) => {
    expect(codesOf(fromContentType(SCREENING), { title: 'Alien', ...change })).toEqual([expected]);
  });

  test('it can be relaxed for drafts, extended, and built for any type', () => {
    expect(codesOf(fromContentType(SCREENING, { draft: true }), { seats: 0 })).toEqual([]);
    expect(codesOf(v.extend(fromContentType(PERSON), { name: v.string() }), {})).toEqual([
      'name required',
    ]);
    for (const uid of Object.keys(strapi.contentTypes))
      expect(codesOf(fromContentType(uid, { draft: true }), {})).toEqual([]);
    expect(() => fromContentType('api::screenin.screening')).toThrow(
      `Did you mean "${SCREENING}"?`,
    );
  });
});
