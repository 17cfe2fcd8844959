const { setTimeout: sleep } = require('node:timers/promises');
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { schema, STUDIO } = require('../support/schema');

let app;
beforeAll(async () => (app = await createApp()));
afterEach(() => app.stop());
afterAll(() => app.remove());

async function indexedByRipple() {
  const { tables } = await strapi.db.dialect.schemaInspector.getSchema();
  return tables.flatMap(({ name, indexes }) =>
    indexes
      .filter((index) => index.name.includes('ripple') && !name.startsWith('ripple_'))
      .map(({ columns }) => `${name}.${columns}`),
  );
}

test('link indexes come with the plugin, survive a schema change, and go with it', async () => {
  await app.start({ ripple: { config: { linkIndexes: false } } });
  expect(await indexedByRipple()).toEqual([]);
  await app.stop();

  await app.start();
  const indexed = await indexedByRipple();
  expect(indexed).toEqual(
    expect.arrayContaining([
      'movies_cmps.cmp_id',
      'components_film_roles_cmps.cmp_id',
      'comments.target_id',
    ]),
  );
  await app.stop();

  const changed = structuredClone(schema);
  changed.contentTypes.movie.attributes.extra = { type: 'component', component: 'shared.seo' };
  await app.start({ schema: changed });
  expect((await indexedByRipple()).sort()).toEqual(indexed.sort());
  await app.stop();

  await app.start({ ripple: { enabled: false } });
  expect(await indexedByRipple()).toEqual([]);
  expect(() => ripple(strapi)).toThrow('Ripple is not loaded');
});

test("a listener may be registered in the app's register(), and does not outlive its Strapi", async () => {
  const index = `module.exports = { register({ strapi }) {
    const { CollectionChangedHook } = require(${JSON.stringify(require.resolve('strapi-plugin-ripple'))});
    new CollectionChangedHook().register('${STUDIO}', [''], function early() {});
  } };`;
  await app.start({ index });
  await strapi.documents(STUDIO).create({ data: {} });
  expect(ripple(strapi).listeners()).toMatchObject([{ name: 'early', calls: 1 }]);
  await app.stop();

  await app.start();
  expect(ripple(strapi).listeners()).toEqual([]);
});

test('shutting down waits for running listeners', async () => {
  await app.start();
  let count;
  new CollectionChangedHook().register(STUDIO, [''], async () => {
    await sleep(200);
    count = await strapi.db.query(STUDIO).count({ where: { name: 'Last' } });
  });
  await strapi.db.transaction(() => strapi.documents(STUDIO).create({ data: { name: 'Last' } }));

  await app.stop();
  expect(count).toBe(1);
});
