const fs = require('node:fs');
const path = require('node:path');
const { ripple } = require('strapi-plugin-ripple');
const { JsonTableDb } = require('strapi-plugin-ripple/store');
const { createApp } = require('../support/app');

let app;
beforeEach(async () => (app = await createApp()));
afterEach(() => app.remove());

test('the store opens on first use, in WAL mode, and closes with Strapi', async () => {
  const strapi = await app.start();
  const folder = path.join(strapi.dirs.app.root, '.ripple');
  const service = ripple(strapi);
  expect(fs.existsSync(folder)).toBe(false);
  const { store } = service;
  expect(store).toBeInstanceOf(JsonTableDb);
  expect(ripple(strapi).store).toBe(store);
  expect(store.db.name).toBe(path.join(folder, 'store.db'));
  expect(store.db.pragma('journal_mode', { simple: true })).toBe('wal');
  expect(fs.readFileSync(path.join(folder, '.gitignore'), 'utf8')).toBe('*\n');
  await app.stop();
  expect(store.db.open).toBe(false);
  expect(() => service.store).toThrow('shut down');
});

test('tables outlast a start that does not use them, and a damaged file is kept', async () => {
  const start = async () =>
    ripple(await app.start({ ripple: { config: { directory: '../data' } } }));
  const { store } = await start();
  store.createAndInitJsonTable('notes').create({ text: 'mine' });
  await app.stop();
  (await start()).store.createAndInitJsonTable('other');
  expect(ripple(strapi).store.stats().tables).toMatchObject([{ name: 'notes', entries: 1 }, {}]);
  await app.stop();
  fs.writeFileSync(store.db.name, 'damaged '.repeat(100));
  const service = await start();
  expect(() => service.store).toThrow('Cannot open the store');
  expect(fs.readFileSync(store.db.name, 'utf8')).toContain('damaged');
});

test('a folder that the web server would serve stops start-up', async () => {
  await expect(app.start({ ripple: { config: { directory: 'public/data' } } })).rejects.toThrow(
    /"directory" must not be inside ".*public"/,
  );
});
