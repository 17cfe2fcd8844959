// A Strapi app in a process of its own, for tests that kill it. It answers commands over IPC.
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { CARDS, castOf } = require('./cards');
const { MOVIE, NOTE, PERSON } = require('./schema');

const [appDir, logFile, label, role] = process.argv.slice(2);
const log = (line) => fs.appendFileSync(logFile, `${JSON.stringify({ by: label, ...line })}\n`);
const cards = () => ripple(strapi).getIndex('cards');
let isWriting = false;
let count = 0;
let loops = [];

function define() {
  ripple(strapi).defineIndex('cards', {
    ...CARDS,
    status: 'draft',
    sink: {
      upsert: (records) => log({ records }),
      remove: (keys) => log({ keys }),
    },
  });
  const listener = async ({ id, causedBy }) => {
    await sleep(1);
    log({ id, values: causedBy.diffs.flat().map(({ after }) => after) });
  };
  const options = {
    name: 'log',
    durable: true,
    causedBy: { includeDiffs: true },
    fields: { '': ['title'], 'cast.actor': ['name'] },
  };
  new CollectionChangedHook(options).register(MOVIE, ['', 'cast.actor'], listener);
}

/** Each change commits together with a note of its value, which is how a test knows of it. */
async function write(n) {
  const value = `${label}-${n}`;
  const [uid, data, id] =
    n % 2 ? [PERSON, { name: value }, 1 + (n % 5)] : [MOVIE, { title: value }, 1 + (n % 19)];
  await strapi.db.transaction(async () => {
    await strapi.db.query(uid).update({ where: { id }, data });
    await strapi.db.query(NOTE).create({ data: { name: value } });
  });
}

const repeat = async (work) => {
  while (isWriting)
    await work(count++).then(
      () => sleep(2),
      () => sleep(20),
    );
};

const COMMANDS = {
  async seed() {
    const people = [];
    for (let n = 0; n < 5; n += 1)
      people.push(await strapi.documents(PERSON).create({ data: { name: `p${n}` } }));
    for (let n = 0; n < 20; n += 1) {
      await strapi
        .documents(MOVIE)
        .create({ data: { title: `m${n}`, cast: castOf(people[n % 5], people[(n + 1) % 5]) } });
    }
  },
  write,
  async start() {
    isWriting = true;
    loops = [
      repeat(write),
      repeat(() =>
        cards()
          .rebuild()
          .then(() => sleep(100)),
      ),
    ];
  },
  async pause() {
    isWriting = false;
    await Promise.all(loops);
  },
  settled: () => ripple(strapi).settled(),
  verify: () => cards().verify(),
  status: () => cards().status(),
  records: async () => (await cards().find()).results,
  committed: async () => (await strapi.db.query(NOTE).findMany()).map(({ name }) => name),
  /** SQLite has no socket to cut. */
  async dropPool(ms) {
    await strapi.db.connection.destroy();
    await sleep(ms);
    strapi.db.connection.initialize();
  },
  shutDown: () => strapi.destroy(),
};

// Strapi's own webhooks read without anyone awaiting that, and fail while the database is away.
process.on('unhandledRejection', (error) => {
  if (/dist.server/.test(error?.stack) && !/@strapi|knex/.test(error.stack))
    log({ crash: error.stack });
});
process.on('message', ({ id, command, argument }) =>
  COMMANDS[command](argument).then(
    (result) => process.send({ id, result }),
    (error) => process.send({ id, error: error.message }),
  ),
);
process.on('disconnect', () => process.exit());

require('@strapi/strapi')
  .createStrapi({ appDir, distDir: appDir })
  .load()
  .then(() => {
    strapi.log.silent = true;
    if (role !== 'bare') define();
    process.send({ id: 0 });
  });
