const fs = require('node:fs');
const path = require('node:path');
const { ripple } = require('strapi-plugin-ripple');
const { createApp } = require('../support/app');
const { raw } = require('../support/cards');
const { settled } = require('../support/harness');
const { INDEX_FILE, addContent, register, rename, start } = require('./writer');

let app;
beforeEach(async () => (app = await createApp()));
afterEach(() => app.remove());

test.each(['format-1'])(
  'the journal, the settings and an index of %s go on where they were',
  async (format) => {
    await start(app);
    await addContent('Unplaced');
    for (const [name, rows] of Object.entries(require(`./${format}/journal.json`)))
      await raw(name).insert(rows);
    await app.stop();
    fs.cpSync(`${__dirname}/${format}/index.db`, path.join(app.directory, INDEX_FILE));
    await start(app);

    const { deliveries } = ripple(strapi);
    const settings = strapi.get('ripple.settings');
    expect(settings.values).toMatchObject({ retentionDays: 3650, maxAttempts: 1 });
    const [events, sent] = [[], []];
    const index = register({
      listener: (event) => events.push(event),
      upsert: (records) => sent.push(records[0].director.name),
    });
    // From the old file, before any refresh.
    const before = index.find({ search: 'ali', filters: { 'director.name': 'Waiting' } });
    expect((await before).results).toMatchObject([{ documentId: 'alien' }]);
    await settled();
    expect((await index.get('alien')).director.name).toBe('Unplaced');
    expect([events, sent]).toEqual([[], []]);
    expect(await deliveries.list({ state: 'parked' })).toMatchObject([
      { consumer: 'listener:purge', attempts: 1, error: 'Dówn' },
    ]);

    await deliveries.retry({ state: 'parked' });
    for (const name of ['listener:purge', 'sink:cards']) await settings.setPaused(name, false);
    await settled();
    expect(sent.at(-1)).toBe('Unplaced');
    await rename('New');
    await settled();
    expect(
      events.map(({ affected, causedBy }) => [affected[0].documentId, causedBy.diffs[0][0].after]),
    ).toEqual(['Parked', 'Waiting', 'Unplaced', 'New'].map((name) => ['alien', name]));
    expect(await deliveries.list()).toEqual([]);
  },
);
