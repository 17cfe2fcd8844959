// The server of the soak test.
const { cloneDeep, sumBy } = require('lodash');
const { createApp } = require('../support/app');
const { serve } = require('../support/http');
const { CARDS, fillCatalogue, schema } = require('./catalogue');
const { answerParent } = require('./child');

const FILMS = 2000;
const [contender, database] = process.argv.slice(2);

async function useRipple() {
  const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
  const { defineIndex, deliveries, settled } = ripple(strapi);
  for (const options of [{ causedBy: { includeDiffs: true } }, { name: 'soak', durable: true }])
    new CollectionChangedHook(options).register(CARDS.source, ['', 'cast.actor'], () => {});
  const index = defineIndex('cards', { ...CARDS, rest: true });
  await settled();
  return async () => {
    await settled();
    const drift = sumBy(Object.values(await index.verify()), 'length');
    return { drift, undelivered: (await deliveries.list()).length };
  };
}

async function main() {
  const withDrafts = cloneDeep(schema);
  withDrafts.contentTypes.movie.draftAndPublish = true;
  const app = await createApp(database);
  await app.start({ schema: withDrafts, ripple: { enabled: contender === 'ripple' } });
  const { actors } = await fillCatalogue(strapi, FILMS);
  const check = contender === 'ripple' ? await useRipple() : () => ({ drift: 0, undelivered: 0 });
  const { origin, key } = await serve();
  const errors = [];
  strapi.log.error = (error) => errors.push(String(error?.message ?? error));
  const commands = {
    heap: () => (global.gc(), process.memoryUsage().heapUsed / 2 ** 20),
    finish: async () => ({ ...(await check()), errors }),
  };
  const ready = { origin, key, actors: Array.from({ length: actors }, (_, i) => `person${i}`) };
  answerParent(app, ready, (name) => commands[name]());
}

main();
