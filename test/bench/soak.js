// npm run soak [-- --database sqlite|postgres|mariadb] [--seconds N]
const { setTimeout: sleep } = require('node:timers/promises');
const { parseArgs } = require('node:util');
const { countBy, range } = require('lodash');
const { client } = require('../support/http');
const { CAST_SIZE } = require('./catalogue');
const { startChild } = require('./child');
const { median, timed } = require('./stats');

const CLIENTS = 32;
const FILMS_PER_CLIENT = 10;
const MAX_SECONDS = 1800;
const SAMPLES = 12;
const MAX_GROWTH = 1.05;

/** Editors keep to their own films, as people do, and all share the actors. */
async function setUpClient(number, { api, actors, hasIndex, times }) {
  let state = number + 1;
  const pick = (list) => list[(state = (state * 48_271) % 2_147_483_647) % list.length];
  const cast = () => range(CAST_SIZE).map(() => ({ character: 'Role', actor: pick(actors) }));
  const add = async () =>
    (await api('POST', '/api/movies', { data: { title: `Film ${state}`, cast: cast() } })).data
      .documentId;
  const films = [];
  while (films.length < FILMS_PER_CLIENT) films.push(await add());
  const edit = (data) => api('PUT', `/api/movies/${pick(films)}`, { data });
  const writes = [
    () => api('PUT', `/api/persons/${pick(actors)}`, { data: { name: `Name ${state}` } }),
    () => edit({ title: `Title ${state}` }),
    () => edit({ cast: cast() }),
    async () => {
      await api('DELETE', `/api/movies/${films.shift()}`);
      films.push(await add());
    },
  ];
  const queries = ['sort=year:desc&facets=year', 'search=title', 'filters[year][$lt]=1960'];
  const read = () =>
    api('GET', hasIndex ? `/api/ripple/indexes/cards?${pick(queries)}` : '/api/movies');
  return async function runUntil(end) {
    while (performance.now() < end) {
      const kind = pick(['write', 'read']);
      await timed(kind === 'write' ? pick(writes) : read).then(
        (ms) => times[kind].push(ms),
        ({ status, message, cause }) => times.failures.push(status ?? cause?.code ?? message),
      );
    }
  };
}

async function soak(contender, database, seconds) {
  const app = await startChild(
    require.resolve('./soak-app'),
    [contender, database],
    ['--expose-gc'],
  );
  try {
    const { origin, key, actors } = app.ready;
    const times = { write: [], read: [], failures: [] };
    const world = {
      api: client(origin, key),
      actors,
      hasIndex: contender === 'ripple',
      times,
    };
    const clients = await Promise.all(range(CLIENTS).map((number) => setUpClient(number, world)));
    const end = performance.now() + seconds * 1000;
    const heaps = [];
    const sample = async () => {
      for (let n = 0; n < SAMPLES; n += 1) {
        await sleep((seconds * 1000) / SAMPLES);
        heaps.push(await app.ask('heap'));
      }
    };
    await Promise.all([sample(), ...clients.map((runUntil) => runUntil(end))]);
    const { errors, drift, undelivered } = await app.ask('finish');
    // The first third is for the compiler and the caches.
    const [middle, last] = [1, 2].map((n) =>
      median(heaps.slice((n * SAMPLES) / 3, ((n + 1) * SAMPLES) / 3)),
    );
    const result = {
      writes: times.write.length,
      reads: times.read.length,
      'median write, ms': Math.round(median(times.write)),
      'median read, ms': Math.round(median(times.read)),
      failed: times.failures.length,
      deadlocks: errors.filter((message) => /deadlock/i.test(message)).length,
      'logged errors': errors.length,
      'heap in the second third, MB': Math.round(middle),
      'heap in the last third, MB': Math.round(last),
      drift,
      undelivered,
    };
    if (result.failed > 0) console.log(contender, countBy(times.failures));
    if (errors.length > 0)
      console.log(
        contender,
        countBy(errors, (message) => message.slice(-90)),
      );
    const faults = result.failed + errors.length + drift + undelivered;
    const hasWorked = result.writes > 0 && result.reads > 0;
    return { result, isClean: hasWorked && faults === 0 && last <= middle * MAX_GROWTH };
  } finally {
    await app.stop();
  }
}

async function main() {
  const { values } = parseArgs({
    options: {
      database: { type: 'string', default: 'sqlite' },
      seconds: { type: 'string', default: '180' },
    },
  });
  const seconds = Number(values.seconds);
  if (!(seconds >= 10 && seconds <= MAX_SECONDS))
    throw new Error(`--seconds takes 10 to ${MAX_SECONDS}.`);
  const plain = await soak('plain', values.database, seconds / 3);
  const ripple = await soak('ripple', values.database, seconds);
  const row = (name) => [
    name,
    {
      [`Strapi alone, ${seconds / 3} s`]: plain.result[name],
      [`Ripple, ${seconds} s`]: ripple.result[name],
    },
  ];
  console.table(Object.fromEntries(Object.keys(ripple.result).map(row)));
  console.log(ripple.isClean ? 'Clean.' : 'FAILED.');
  return ripple.isClean ? 0 : 1;
}

main().then((status) => process.exit(status));
