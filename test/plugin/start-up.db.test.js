const { setTimeout: sleep } = require('node:timers/promises');
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { allow } = require('../support/http');
const { examplesIn } = require('../support/markdown');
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

test('without the plugin the app works, and what stays in the database is what the docs say', async () => {
  const traces = async () => {
    const found = {};
    const { tables } = await strapi.db.dialect.schemaInspector.getSchema();
    for (const { name } of tables.filter((one) => one.name !== 'strapi_database_schema')) {
      const rows = (await strapi.db.getConnection(name)).map((row) => JSON.stringify(row));
      const count = rows.filter((row) => row.includes('ripple')).length;
      if (count > 0 || name.includes('ripple')) found[name] = count;
    }
    return found;
  };
  await app.start();
  ripple(strapi).defineIndex('studios', { source: STUDIO, rest: true });
  await ripple(strapi).settled();
  const action = 'plugin::ripple.index-studios.find';
  await allow('public', action);
  await strapi
    .service('admin::api-token')
    .create({ name: 'site', type: 'custom', permissions: [action], lifespan: null });
  await strapi.get('ripple.settings').save({ maxAttempts: 2 });
  expect(Object.keys(await traces())).toEqual(
    expect.arrayContaining([
      'ripple_journal',
      'up_permissions',
      'admin_permissions',
      'strapi_api_token_permissions',
    ]),
  );
  await app.stop();

  await app.start({ ripple: { enabled: false } });
  await strapi.documents(STUDIO).create({ data: { name: 'Fox' } });
  expect(await traces()).toEqual({ strapi_core_store_settings: 1 });
  const schemaName = strapi.db.getSchemaName();
  const [{ code }] = examplesIn('docs/installing.md', 'sql');
  await strapi.db.connection.raw(schemaName ? code.replace('FROM ', `FROM ${schemaName}.`) : code);
  expect(await traces()).toEqual({});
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
