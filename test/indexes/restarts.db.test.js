const fs = require('node:fs');
const path = require('node:path');
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { raw } = require('../support/cards');
const { docs, gate, settled, until } = require('../support/harness');

const NOTE = 'api::note.note';
const schemaWith = (attributes) => ({
  components: {},
  contentTypes: { note: { attributes: { name: { type: 'string' }, ...attributes } } },
});

let app, mapped, hold;
beforeAll(async () => (app = await createApp()));
afterAll(() => app.remove());

const DEFINITION = {
  source: NOTE,
  async map({ name, extra }) {
    mapped.push(name);
    await hold?.pass();
    return { name, extra };
  },
  fieldIndexes: { field: 'name' },
};
const file = () => path.join(app.directory, 'data/indexes/0/notes.live.db');
const add = (name) => docs(NOTE).create({ data: { name } });

async function restart({ schema = schemaWith(), config, meanwhile, enabled = true } = {}) {
  await app.stop();
  meanwhile?.();
  await app.start({ schema, ripple: { enabled, config: { directory: '../data', ...config } } });
  mapped = [];
}

const define = (change) => ripple(strapi).defineIndex('notes', { ...DEFINITION, ...change });
const namesIn = async (index) =>
  (await index.find({ sort: 'name' })).results.map(({ name }) => name);

/** Defines the index, and gives the entries that it read on its way to being right. */
async function readOnDefining(change) {
  const index = define(change);
  await settled();
  const names = (await docs(NOTE).findMany({ sort: 'name' })).map(({ name }) => name);
  expect(await namesIn(index)).toEqual(names);
  return [...new Set(mapped)].sort();
}

// Each test goes on from the one before, as an app's starts do.

test('writes made before the definition has run are not missed, and cost no rebuild', async () => {
  await restart();
  await add('a');
  await readOnDefining();
  const heard = [];
  const listen = () =>
    new CollectionChangedHook().register(NOTE, [''], ({ affected }) => heard.push(...affected), {
      name: 'n',
      durable: true,
    });
  listen();
  await restart();
  const { documentId } = await add('b');
  expect(await readOnDefining()).toEqual(['b']);
  listen();
  await settled();
  expect(heard).toMatchObject([{ documentId }]);
});

test('a new definition is built while the old copy answers', async () => {
  await restart();
  hold = gate();
  const index = define({ version: 2, fieldIndexes: [{ field: 'name' }, { field: 'extra' }] });
  await hold.reached;
  expect([await namesIn(index), (await index.status()).outdated]).toEqual([['a', 'b'], true]);
  await expect(index.find({ sort: 'extra' })).rejects.toThrow('not ready');
  hold.open();
  await settled();
  expect([
    await index.count({ filters: { extra: null } }),
    (await index.status()).outdated,
  ]).toEqual([2, false]);
});

test('a change of map, or of the schema, rebuilds', async () => {
  const map = ({ name }) => (mapped.push(name), { name });
  await restart();
  expect(await readOnDefining({ map })).toEqual(['a', 'b']);
  await restart({ schema: schemaWith({ extra: { type: 'string' } }) });
  expect(await readOnDefining({ map })).toEqual(['a', 'b']);
});

test.each([
  ['gone', () => fs.rmSync(file())],
  ['no database', () => fs.writeFileSync(file(), 'x'.repeat(9000))],
  ['damaged inside', () => fs.writeFileSync(file(), fs.readFileSync(file()).fill(7, 24_576))],
])('a file that is %s is built again', async (state, meanwhile) => {
  await restart({ meanwhile });
  const warn = jest.spyOn(strapi.log, 'warn');
  expect(await readOnDefining()).toEqual(['a', 'b']);
  expect(warn.mock.calls).toEqual(state === 'gone' ? [] : [[expect.stringContaining('damaged')]]);
});

test('so is one that is ahead of a restored database, or behind a pruned journal', async () => {
  const index = ripple(strapi).getIndex('notes');
  const [{ last }] = await raw('ripple_journal').max({ last: 'id' });
  await add('lost');
  await settled();
  await raw('notes').where({ name: 'lost' }).delete();
  await raw('ripple_journal').where('id', '>', last).delete();
  await add('c');
  await settled();
  expect(await namesIn(index)).toEqual(['a', 'b', 'c']);

  await restart({ config: { retentionDays: 0.00001, pollMs: 50 } });
  await add('d');
  await add('e');
  await until(async () => (await raw('ripple_journal')).length === 1);
  expect(await readOnDefining()).toEqual(['a', 'b', 'c', 'd', 'e']);
});

test('and one that a time without the plugin has passed by', async () => {
  await restart({ enabled: false });
  await add('f');
  await restart({ config: { verifyEveryMinutes: 0.001, pollMs: 50 } });
  expect(await readOnDefining()).toHaveLength(6);
});

test('a schedule repairs what raw SQL has changed', async () => {
  await raw('notes').where({ name: 'f' }).update({ name: 'g' });
  await until(async () => (await namesIn(ripple(strapi).getIndex('notes'))).includes('g'));
  expect((await ripple(strapi).getIndex('notes').status()).builtAt).toBeInstanceOf(Date);
});

test('a field that has become private is not served from the old copy', async () => {
  await restart({ schema: schemaWith({ extra: { type: 'string' } }) });
  await readOnDefining();
  await restart({ schema: schemaWith({ extra: { type: 'string', private: true } }) });
  hold = gate();
  const index = define();
  await hold.reached;
  await expect(index.find()).rejects.toMatchObject({ name: 'IndexNotReadyError' });
  hold.open();
  hold = undefined;
  await settled();
  expect(await namesIn(index)).toContain('a');
});

test('a return to a definition does not trust a copy that another has written to', async () => {
  const [earlier, later] = [{ map: ({ name }) => ({ name }) }, { version: 'later' }];
  await restart();
  await readOnDefining(earlier);
  await restart();
  const index = define({ ...later, map: () => ({ name: 'later' }) });
  index.cancelRebuild();
  await add('h');
  await settled();
  expect([
    (await index.status()).outdated,
    await index.count({ filters: { name: 'later' } }),
  ]).toEqual([true, 1]);
  await restart();
  await readOnDefining(earlier);
  expect(await namesIn(ripple(strapi).getIndex('notes'))).toContain('h');
});

test('a sink is sent everything on a return to an earlier definition', async () => {
  const held = new Map();
  const upsert = (records) => records.forEach((one) => held.set(one.documentId, one.shape));
  for (const shape of ['a', 'b', 'a']) {
    await restart();
    define({ version: shape, map: () => ({ shape }), sink: { upsert, remove() {} } });
    await settled();
    expect([...new Set(held.values())]).toEqual([shape]);
  }
});

test('a sink is left to another release while that runs, and then sent everything', async () => {
  await restart();
  const lease = raw('ripple_leases').where({ name: 'edition:sink:notes' });
  await lease.clone().update({ holder: 'other', expires: Date.now() + 600_000 });
  const sent = [];
  const upsert = (records) => sent.push(...records);
  const shape = 'a';
  define({ version: shape, map: () => ({ shape }), sink: { upsert, remove() {} } });
  await add('i');
  await settled();
  expect(sent).toEqual([]);
  await lease.clone().update({ expires: 0 });
  await settled();
  expect(new Set(sent.map(({ documentId }) => documentId)).size).toBe(await docs(NOTE).count());
});

test('a sink loses what was deleted in a time without the plugin', async () => {
  const held = new Map();
  const sink = {
    upsert: (records) => records.forEach(({ documentId, name }) => held.set(documentId, name)),
    remove: (keys) => keys.forEach(({ documentId }) => held.delete(documentId)),
  };
  await restart();
  const { documentId } = await add('doomed');
  await readOnDefining({ sink, version: 'doomed' });
  expect(held.get(documentId)).toBe('doomed');
  await restart({ enabled: false });
  await docs(NOTE).delete({ documentId });
  await restart();
  await readOnDefining({ sink, version: 'doomed' });
  await settled();
  expect([...held.values()].sort()).toEqual(
    (await namesIn(ripple(strapi).getIndex('notes'))).sort(),
  );
});

test('an instance whose schema lacks what an index reads has it rebuilt after writing', async () => {
  const [schema, reading] = [
    schemaWith({ extra: { type: 'string' } }),
    { fields: ['name', 'extra'] },
  ];
  await restart({ schema });
  await readOnDefining(reading);
  await restart();
  await add('j');
  await restart({ schema });
  expect(await readOnDefining(reading)).toContain('j');
});

test('a durable listener whose name has changed in case only is called, once', async () => {
  const heard = [];
  for (const name of ['Purge', 'purge']) {
    await restart();
    new CollectionChangedHook({ name, durable: true }).register(NOTE, [''], () => heard.push(name));
    await settled();
  }
  await add('k');
  await until(() => heard.length > 0);
  await settled();
  expect(heard).toEqual(['purge']);
});

test('the journal is no content type, so it is neither shown nor exported', () => {
  expect(Object.keys(strapi.contentTypes).filter((uid) => uid.includes('ripple'))).toEqual([]);
  expect(strapi.db.metadata.get('plugin::ripple.journal').tableName).toBe('ripple_journal');
});

test('dropped tables fail the start with the way out, which works', async () => {
  await restart();
  await strapi.db.getSchemaConnection().dropTable('ripple_feeds');
  await expect(restart()).rejects.toThrow(/Start Strapi once with the plugin disabled/);
  await restart({ enabled: false });
  await restart();
  await readOnDefining();
});
