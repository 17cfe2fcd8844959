const { execFileSync } = require('node:child_process');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const { cloneDeep } = require('lodash');
const { CARDS, fillCatalogue, schema } = require('./catalogue');
const { median, timed } = require('./stats');

const [MOVIE, STUDIO] = ['api::movie.movie', 'api::studio.studio'];
const PAGES = { least: 25, most: 200, ms: 10_000 };
const WARM_UP_MS = 2000;
const CHANGES = 300;
const round = (value) => Number(value.toPrecision(3));
const verdict = (isMet) => (isMet ? 'met' : 'MISSED');

/** Every film also links to one studio. */
async function setUp(database, films) {
  const withStudio = cloneDeep(schema);
  withStudio.contentTypes.studio = { attributes: { name: { type: 'string' } } };
  withStudio.contentTypes.movie.attributes.studio = {
    type: 'relation',
    relation: 'manyToOne',
    target: STUDIO,
  };
  const app = await require('../support/app').createApp(database);
  await app.start({ schema: withStudio });
  const studio = await strapi.db.query(STUDIO).create({ data: { name: 'Studio' } });
  const { actors } = await fillCatalogue(strapi, films, {
    movies_studio_lnk: [films, (i) => ({ movie_id: i + 1, studio_id: studio.id })],
  });
  const definition = {
    ...CARDS,
    populate: { ...CARDS.populate, studio: { fields: ['name'] } },
    map: (movie) => ({ ...CARDS.map(movie), studio: movie.studio.name }),
  };
  const { defineIndex, settled } = require('strapi-plugin-ripple').ripple(strapi);
  const index = defineIndex('cards', definition);
  await settled();
  const params = () => cloneDeep({ fields: definition.fields, populate: definition.populate });
  return { app, films, actors, studio, index, settled, params };
}

async function measurePage({ actors, index, params }) {
  const actor = (n) => `Person ${(n * 37) % actors}`;
  const contenders = {
    strapi: (name) =>
      strapi.documents(MOVIE).findMany({
        ...params(),
        filters: { cast: { actor: { name } } },
        sort: 'year:desc',
        limit: 25,
      }),
    index: async (name) =>
      (await index.find({ filters: { actors: name }, sort: 'year:desc' })).results,
  };
  // As on a running site, both are timed after the compiler has seen them work.
  for (const page of Object.values(contenders)) {
    const end = performance.now() + WARM_UP_MS;
    for (let n = 0; performance.now() < end; n += 1)
      await page(actor(PAGES.most + (n % PAGES.least)));
  }
  const times = { index: [], strapi: [] };
  const end = performance.now() + PAGES.ms;
  for (let n = 0; n < (performance.now() < end ? PAGES.most : PAGES.least); n += 1) {
    const sizes = [];
    for (const [name, page] of Object.entries(contenders))
      times[name].push(await timed(async () => sizes.push((await page(actor(n))).length)));
    if (sizes[0] === 0 || sizes[0] !== sizes[1]) throw new Error('The pages differ.');
  }
  const speedUp = median(times.strapi) / median(times.index);
  return {
    result: `${round(speedUp)} times as fast`,
    detail: `${round(median(times.index))} ms, ${round(median(times.strapi))} ms`,
    target: `20: ${verdict(speedUp >= 20)}`,
  };
}

/** Ripple's link indexes speed up Strapi's own query too. Without them, it is Strapi as it comes. */
async function dropLinkIndexes() {
  for (const { tableName, indexes } of strapi.db.metadata.values()) {
    for (const { name, columns } of indexes.filter((one) => /_ripple/.test(one.name)))
      await strapi.db
        .getSchemaConnection()
        .alterTable(tableName, (table) => table.dropIndex(columns, name));
  }
}

async function measureRebuild({ films, index, params }) {
  const readAll = async () => {
    for (let after = 0; after < films; after += 1000) {
      await strapi
        .documents(MOVIE)
        .findMany({ ...params(), filters: { id: { $gt: after } }, sort: 'id', limit: 1000 });
    }
  };
  const [ratios, times] = [[], []];
  for (let n = 0; n < (films > 50_000 ? 3 : 11); n += 1) {
    const read = await timed(readAll);
    times.push(await timed(() => index.rebuild()));
    ratios.push(times.at(-1) / read);
  }
  const ratio = median(ratios);
  return {
    result: `${round(ratio)} times reading`,
    detail: `${round(median(times) / 1000)} s`,
    target: `1.5: ${verdict(ratio <= 1.5)}`,
  };
}

async function measureLag({ films, index }) {
  const lags = [];
  for (let n = 0; n < CHANGES; n += 1) {
    const [documentId, title] = [`movie${(n * 37) % films}`, `Title ${n}`];
    await strapi.documents(MOVIE).update({ documentId, data: { title } });
    lags.push(
      await timed(async () => {
        while ((await index.get(documentId)).title !== title) await sleep(1);
      }),
    );
  }
  const p99 = lags.toSorted((a, b) => a - b)[Math.floor(CHANGES * 0.99)];
  return {
    result: `${round(p99)} ms at p99`,
    detail: `median ${round(median(lags))} ms`,
    target: `50: ${verdict(p99 <= 50)}`,
  };
}

async function measureFanOut({ films, studio, index, settled }) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(10);
  const ms = await timed(async () => {
    await strapi
      .documents(STUDIO)
      .update({ documentId: studio.documentId, data: { name: 'Renamed' } });
    await settled();
  });
  delay.disable();
  const [{ count }] = await index.aggregate({ groupBy: ({ studio: name }) => name === 'Renamed' });
  if (count !== films || (await index.get('movie0')).studio !== 'Renamed')
    throw new Error('Films are stale.');
  const longest = delay.max / 1e6;
  return {
    result: `blocks ${round(longest)} ms at most`,
    detail: `${round(ms / 1000)} s in all`,
    target: `100: ${verdict(longest <= 100)}`,
  };
}

/** After a full collection at each step, so that it shows what is held and not what is garbage. */
async function measureMemory({ films, index }) {
  const heap = () => (global.gc(), process.memoryUsage().heapUsed / 2 ** 20);
  const before = heap();
  let [most, next] = [0, 0];
  await index.rebuild({
    onProgress({ done }) {
      if (done >= next) [most, next] = [Math.max(most, heap() - before), done + films / 8];
    },
  });
  return {
    result: `${round(most)} MB more heap`,
    detail: `file ${round((await index.status()).bytes / 2 ** 20)} MB`,
    target: '',
  };
}

async function measure(database, films) {
  const world = await setUp(database, films);
  console.log(`\nIndexes on ${database}: ${films} films`);
  console.table({
    "A page, against Strapi with Ripple's link indexes": await measurePage(world),
    Rebuild: await measureRebuild(world),
    'A small change is visible': await measureLag(world),
    'Renaming what every film links to': await measureFanOut(world),
    'Memory of a rebuild': await measureMemory(world),
    'A page, against Strapi as it comes': await dropLinkIndexes().then(() => measurePage(world)),
  });
  await world.app.remove();
}

function run({ database, sizes }) {
  for (const films of sizes) {
    execFileSync(process.execPath, ['--expose-gc', __filename, database, films], {
      stdio: 'inherit',
    });
  }
}

if (require.main === module)
  measure(process.argv[2], Number(process.argv[3])).then(() => process.exit(0));

module.exports = { run };
