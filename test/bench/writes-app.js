// One contender of the write benchmark: a Strapi app in a process of its own.
const { createApp, quiet } = require('../support/app');
const { CARDS, CAST_SIZE, fillCatalogue, schema } = require('./catalogue');
const { answerParent } = require('./child');
const { median, timed } = require('./stats');

const MOVIE = 'api::movie.movie';
const PERSON = 'api::person.person';

const [contender, database, films] = process.argv.slice(2);
let reported = 0;
let catchUp = () => {};

function useRipple(options) {
  const { CollectionChangedHook } = require('strapi-plugin-ripple');
  const count = ({ idsAffected }) => (reported += idsAffected.length);
  new CollectionChangedHook(options).register(MOVIE, ['', 'cast.actor'], count);
}

const SET_UP = {
  plain() {},
  ripple: () => useRipple(),
  diffs: () => useRipple({ causedBy: { includeDiffs: true, calculateAttributesChanged: true } }),
  async index() {
    useRipple();
    const { defineIndex, settled } = require('strapi-plugin-ripple').ripple(strapi);
    defineIndex('cards', CARDS);
    await (catchUp = settled)();
  },
  lifecycles() {
    strapi.db.lifecycles.subscribe({
      models: [PERSON, MOVIE],
      async afterUpdate({ model, result }) {
        const where = { cast: { actor: { id: result.id } } };
        reported +=
          model.uid === MOVIE
            ? 1
            : (await strapi.db.query(MOVIE).findMany({ select: ['id'], where })).length;
      },
    });
  },
};

const WRITES = {
  rename: (n, { actors }) =>
    strapi
      .documents(PERSON)
      .update({ documentId: `person${(n * 37) % actors}`, data: { name: `Name ${n}` } }),
  recast(n) {
    const film = (n * 37) % films;
    const cast = Array.from({ length: CAST_SIZE }, (_, i) => ({
      id: film * CAST_SIZE + i + 1,
      character: `Role ${n}`,
    }));
    return strapi.documents(MOVIE).update({ documentId: `movie${film}`, data: { cast } });
  },
};

async function main() {
  const app = await createApp(database);
  await app.start({
    schema,
    ripple: { enabled: contender !== 'plain' && contender !== 'lifecycles' },
  });
  const catalogue = await fillCatalogue(strapi, Number(films));
  await SET_UP[contender]();

  let n = 0;
  answerParent(app, 'ready', async ({ write, count }) => {
    reported = 0;
    const times = [];
    const totalMs = await timed(async () => {
      for (let i = 0; i < count; i++) {
        times.push(await timed(() => WRITES[write](n++, catalogue)));
        // As between requests. SQLite never yields, so background work would not get a turn.
        await new Promise(setImmediate);
      }
      await catchUp();
    });
    await quiet(strapi);
    return { ms: median(times), totalMs, reported: reported / count };
  });
}

main();
