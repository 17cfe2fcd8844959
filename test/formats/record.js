// node test/formats/record.js <folder>: writes the fixtures of a new format. Old ones never change.
const fs = require('node:fs');
const path = require('node:path');
const { omit } = require('lodash');
const { ripple } = require('strapi-plugin-ripple');
const { DatabaseMigrator, JsonTableDb } = require('strapi-plugin-ripple/store');
const { createApp } = require('../support/app');
const { DECLARATION, FILM, PEOPLE } = require('./store-tables');
const { INDEX_FILE, TABLES, addContent, register, rename, start } = require('./writer');

async function recordStore(folder, scratch) {
  const store = JsonTableDb.open(path.join(folder, 'store.db'));
  store.define(DECLARATION);
  const [people, films] = ['people', 'films'].map((name) => store.getJsonTable(name));
  people.create([...PEOPLE.map((one) => omit(one, 'id')), { slug: 'deleted' }]);
  people.deleteById(3);
  films.update({ ...films.create({ ...FILM, title: 'Untitled' }), title: FILM.title });
  store.document('settings', {}).update({ theme: 'dark' });
  fs.writeFileSync(path.join(scratch, '2026-01-01_v1.2.0.patch.js'), 'exports.patch = () => {};');
  const migrator = new DatabaseMigrator(store.db, scratch);
  await migrator.applyPatches(await migrator.getPatches());
  store.close();
}

/** Leaves one rename parked, one waiting, and one that has no place in the journal yet. */
async function recordJournal(folder, app) {
  await start(app);
  strapi.log.silent = true;
  await addContent('First');
  const index = register({ listener: () => Promise.reject(new Error('Dówn')), upsert() {} });
  const { settled } = ripple(strapi);
  const settings = strapi.get('ripple.settings');
  await settings.save({ retentionDays: 3650, maxAttempts: 1 });
  await rename('Parked');
  await settled();
  for (const name of ['listener:purge', 'sink:cards']) await settings.setPaused(name, true);
  await rename('Waiting');
  await settled();
  await index.verify();
  await strapi.get('ripple.changes').relay.stop();
  await rename('Unplaced');

  const tables = {};
  for (const name of [...TABLES, 'strapi_core_store_settings']) {
    const rows = await strapi.db.getConnection(name).orderBy('id');
    tables[name] = rows
      .filter(({ key }) => key?.includes('ripple_') ?? true)
      .map((row) => omit(row, 'id'));
  }
  await app.stop();
  fs.writeFileSync(path.join(folder, 'journal.json'), JSON.stringify(tables, null, 2));
  fs.copyFileSync(path.join(app.directory, INDEX_FILE), path.join(folder, 'index.db'));
}

async function main(folder) {
  // Fails if it exists.
  fs.mkdirSync(folder);
  // On a server, the journal has a kind of note that SQLite has no use for.
  const app = await createApp('postgres');
  await recordStore(folder, fs.mkdtempSync(`${app.directory}/patches-`));
  await recordJournal(folder, app);
  await app.remove();
}

main(path.resolve(process.argv[2])).then(() => process.exit());
