const { CollectionChangedHook, ripple, unique } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { CARDS, castOf, raw } = require('../support/cards');
const { createPublished, gate, settled, until, update } = require('../support/harness');
const { serve } = require('../support/http');
const { MOVIE, NOTE, PERSON } = require('../support/schema');

const READ = 'plugin::content-manager.explorer.read';
const live = { status: 'published' };
let app, callers, admin, ada, film, hold;
const heard = [];
const plugin = (...names) => names.map((name) => ({ action: `plugin::ripple.${name}` }));

function define() {
  const map = async (entry) => (await hold?.pass(), CARDS.map(entry));
  ripple(strapi).defineIndex('cards', { ...CARDS, map });
  new CollectionChangedHook({ name: 'notes', durable: true }).register(NOTE, [''], ({ id }) =>
    heard.push(id),
  );
  new CollectionChangedHook({ name: 'films' }).register(MOVIE, ['', 'directors'], () => {});
}

beforeAll(async () => {
  app = await createApp();
  await app.start();
  define();
  callers = await serve();
  ({ admin } = callers);
  ada = await createPublished(PERSON, { name: 'Ada' });
  film = await createPublished(MOVIE, {
    title: 'Alien',
    cast: castOf(ada),
    directors: [ada.documentId],
  });
  await update(MOVIE, film, { title: 'Le passager', cast: castOf(ada) }, { locale: 'fr', ...live });
  await settled();
});
afterAll(() => app.remove());

const statusOf = (request) =>
  request.then(
    () => 200,
    ({ status }) => status,
  );

test('every route needs a login, and its own permission', async () => {
  const needs = (method, path) =>
    method === 'GET' ? 'read' : /settings|paused/.test(path) ? 'settings' : 'operate';
  const routes = strapi.server.listRoutes().filter(({ path }) => path.startsWith('/ripple/'));
  expect(routes.length).toBeGreaterThan(15);
  const others = {};
  for (const lacking of ['read', 'operate', 'settings']) {
    others[lacking] = await callers.adminWith(
      plugin(...['read', 'operate', 'settings'].filter((name) => name !== lacking)),
    );
  }
  for (const { methods, path: pattern } of routes) {
    const [method, path] = [methods.at(-1), pattern.replace(':name', 'cards')];
    const asked = [callers.anonymous, callers.token, others[needs(method, path)]].map((caller) =>
      statusOf(caller(method, path)),
    );
    expect([method, path, ...(await Promise.all(asked))]).toEqual([method, path, 401, 401, 403]);
  }
});

test('the overview has paths, timing and refusals', async () => {
  const remove = ripple(strapi).addRules(PERSON, unique('name'));
  await expect(createPublished(PERSON, { name: 'Ada' })).rejects.toThrow();
  const overview = await admin('GET', '/ripple/overview');
  remove();
  expect(overview.links).toEqual([
    { from: MOVIE, to: PERSON, label: 'directors' },
    { from: MOVIE, to: PERSON, label: 'cast.actor' },
  ]);
  expect(overview.listeners).toMatchObject([
    { name: 'notes', durable: true, meanMs: null },
    { paths: ['', 'directors'], meanMs: expect.any(Number) },
  ]);
  expect(overview.rules).toEqual([
    { type: 'person', on: 'save', checks: ['unique(name)'], refusals: 1 },
  ]);
});

test('usedBy gives the entries behind each watched path', async () => {
  const usages = await ripple(strapi).usedBy(PERSON, {
    documentId: ada.documentId,
    status: 'published',
  });
  expect(
    usages.map(({ uid, path, entries }) => [
      uid,
      path,
      entries.map(({ locale, status }) => `${locale} ${status}`),
    ]),
  ).toEqual([
    [MOVIE, 'directors', ['en published']],
    [MOVIE, 'cast.actor', ['en published', 'fr published']],
  ]);
});

describe('content is shown only as far as the admin may read it', () => {
  const people = (rest) => ({
    action: READ,
    subject: PERSON,
    properties: { fields: ['name'] },
    ...rest,
  });
  const films = (fields) => ({
    action: READ,
    subject: MOVIE,
    properties: { fields, locales: ['en'] },
  });
  const ALL_READ = ['title', 'year', 'cast.actor'];
  const usedBy = () => `/ripple/used-by?uid=${PERSON}&documentId=${ada.documentId}`;
  const titles = (reaches) =>
    reaches.map(({ path, entries }) => `${path}: ${entries.map(({ title }) => title)}`);

  beforeAll(async () => {
    const bio = `${'same '.repeat(200)}end`;
    await update(PERSON, ada, { name: 'Ada L.', bio, pin: 'SECRET-pin' }, live);
    await settled();
  });

  test('a super admin sees the diff and the films, also those that only an index watches', async () => {
    const { results } = await admin('GET', '/ripple/activity');
    expect(results[0].changes[0]).toMatchObject({
      entry: {
        title: 'Ada L.',
        href: `/content-manager/collection-types/${PERSON}/${ada.documentId}`,
      },
      diffs: [
        { path: 'name', before: 'Ada', after: 'Ada L.' },
        { path: 'bio', after: expect.stringMatching(/^.{300}…$/) },
      ],
    });
    expect(titles(results[0].affected)).toEqual([
      'directors: Alien',
      'cast.actor: Alien,Le passager',
    ]);
    expect(JSON.stringify(results)).not.toMatch(/SECRET|"pin"/);
  });

  test('by type, field and locale', async () => {
    const editor = await callers.adminWith([...plugin('read'), people(), films(ALL_READ)]);
    const [item] = (await editor('GET', '/ripple/activity')).results;
    expect(item.changes[0].diffs.map(({ path }) => path)).toEqual(['name']);
    // She may not read `directors`.
    expect(titles(item.affected)).toEqual(['cast.actor: Alien']);
    expect(titles(await editor('GET', usedBy()))).toEqual(['cast.actor: Alien']);
    expect((await editor('GET', '/ripple/indexes/cards/records')).results).toMatchObject([
      { record: { title: 'Alien' } },
    ]);
    expect(await editor('GET', '/ripple/indexes/cards/export')).toMatchObject({ locale: 'en' });
  });

  test.each([
    ['no content', () => []],
    ['only their own people', () => [people({ conditions: ['admin::is-creator'] })]],
  ])('one who may read %s sees none', async (_, rights) => {
    const viewer = await callers.adminWith([...plugin('read'), ...rights()]);
    expect(await viewer('GET', '/ripple/activity')).toEqual({ results: [], total: 0 });
    expect(await statusOf(viewer('GET', usedBy()))).toBe(403);
  });

  test.each([
    ['a field', () => [people(), films(['title', 'cast.actor'])]],
    ['a related type', () => [films(ALL_READ)]],
    ['others’ entries', () => [people({ conditions: ['admin::is-creator'] }), films(ALL_READ)]],
  ])('records are hidden from one who may not read %s', async (_, rights) => {
    const viewer = await callers.adminWith([...plugin('read'), ...rights()]);
    expect(await viewer('GET', '/ripple/indexes')).toMatchObject([
      { name: 'cards', readable: false },
    ]);
    for (const part of ['records', 'failures', 'export'])
      expect(await statusOf(viewer('GET', `/ripple/indexes/cards/${part}`))).toBe(403);
  });
});

test('a listener that empties its event takes nothing from Activity', async () => {
  const hook = new CollectionChangedHook();
  const empty = ({ affected }) => affected.splice(0);
  hook.register(MOVIE, ['cast.actor'], empty);
  await update(PERSON, ada, { bio: 'Only in the draft' });
  hook.unregister(MOVIE, ['cast.actor'], empty);
  const [{ affected }] = (await admin('GET', '/ripple/activity')).results;
  expect(affected.find(({ path }) => path === 'cast.actor')).toMatchObject({ count: 2 });
});

test('jobs run in the background, one at a time, and can be cancelled', async () => {
  const start = (kind) => admin('POST', '/ripple/indexes/cards/job', { kind });
  const ended = () =>
    until(async () =>
      (await admin('GET', '/ripple/indexes'))
        .map(({ job }) => job)
        .find(({ state }) => state !== 'running'),
    );
  await raw('persons').update({ name: 'Raw' });
  await start('repair');
  expect(await ended()).toMatchObject({
    state: 'done',
    drift: { missing: 0, stale: 2, orphaned: 0 },
  });
  hold = gate();
  await start('rebuild');
  await hold.reached;
  expect([await statusOf(start('verify')), await statusOf(start('drop'))]).toEqual([409, 400]);
  await admin('DELETE', '/ripple/indexes/cards/job');
  hold.open();
  expect((await ended()).state).toBe('cancelled');
});

test('bad settings are refused on their field', async () => {
  const { body } = await admin('PUT', '/ripple/settings', {
    retentionDays: 'x',
    maxAttempts: 1.5,
    verifyEveryMinutes: 0,
  }).catch((error) => error);
  expect(body.error.details.errors.map(({ path }) => path)).toEqual([
    ['retentionDays'],
    ['maxAttempts'],
  ]);
  expect(await statusOf(admin('PUT', '/ripple/paused', { id: 'index:nope', paused: true }))).toBe(
    400,
  );
});

test('settings and pauses outlast a restart, reach a running instance, and lose nothing', async () => {
  await admin('PUT', '/ripple/settings', {
    retentionDays: 7,
    maxAttempts: 3,
    verifyEveryMinutes: 0,
  });
  for (const id of ['index:cards', 'listener:notes'])
    await admin('PUT', '/ripple/paused', { id, paused: true });
  await createPublished(NOTE, { name: 'while paused' });
  await app.stop();
  await app.start({ ripple: { config: { retentionDays: 30, directory: '../kept' } } });
  expect(require('../../dist/server/plugin/settings').Settings.of(strapi).values).toEqual({
    retentionDays: 30,
    maxAttempts: 3,
    verifyEveryMinutes: 0,
  });
  define();
  await settled();
  const cards = ripple(strapi).getIndex('cards');
  expect([heard, (await cards.status()).ready]).toEqual([[], false]);
  await expect(cards.rebuild()).rejects.toThrow('is paused');

  // As another instance's settings page would.
  await strapi.store.set({ type: 'plugin', name: 'ripple', key: 'paused', value: [] });
  await until(async () => heard.length === 1 && (await cards.status()).ready);
  expect(await cards.count()).toBe(1);
});
