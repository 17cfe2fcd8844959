const { fork } = require('node:child_process');
const { CAST_SIZE, FILMS_PER_ACTOR } = require('./catalogue');
const { median } = require('./stats');

const CONTENDERS = {
  plain: 'Strapi without the plugin',
  ripple: 'Ripple',
  diffs: 'Ripple with states and diffs',
  index: 'Ripple with an index and the journal',
  lifecycles: 'Hand-written lifecycles',
};

const CASES = [
  { write: 'rename', title: 'Rename an actor', affects: FILMS_PER_ACTOR, target: 1.5 },
  { write: 'recast', title: "Edit a film's cast rows", affects: 1 },
];

const WARM_UP_ROUNDS = 5;
const ROUNDS = 21;
const WRITES_PER_ROUND = 30;

function answerOf(child) {
  return new Promise((resolve, reject) => {
    const fail = (code) => reject(new Error(`A benchmark app exited with ${code}.`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message);
    });
  });
}

/** The contenders take turns, so that the machine's moods fall on all alike. */
async function measure(apps, { write, affects }) {
  const times = new Map([...apps.keys()].map((name) => [name, []]));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [name, app] of apps) {
      app.send({ write, count: WRITES_PER_ROUND });
      const { ms, reported } = await answerOf(app);
      if (name !== 'plain' && reported !== affects)
        throw new Error(`${name} reported ${reported} films, not ${affects}.`);
      if (round >= 0) times.get(name).push(ms);
    }
  }
  return times;
}

async function run({ database, sizes }) {
  for (const films of sizes) await runAt(database, films);
}

async function runAt(database, films) {
  console.log(`\nWrites on ${database}: ${films} films, ${films * CAST_SIZE} cast rows`);
  const apps = new Map();
  try {
    for (const name of Object.keys(CONTENDERS)) {
      apps.set(name, fork(require.resolve('./writes-app'), [name, database, films]));
      await answerOf(apps.get(name));
    }
    for (const benchCase of CASES) {
      const times = await measure(apps, benchCase);
      const ratio = (name) =>
        median(times.get(name).map((ms, round) => ms / times.get('plain')[round]));
      console.log(`\n${benchCase.title}, which affects ${benchCase.affects}`);
      const rowOf = (name) => ({
        ms: Number(median(times.get(name)).toFixed(2)),
        ratio: Number(ratio(name).toFixed(2)),
      });
      console.table(
        Object.fromEntries(Object.entries(CONTENDERS).map(([name, label]) => [label, rowOf(name)])),
      );
      const { target } = benchCase;
      if (target)
        console.log(
          `Target for Ripple, at most ${target}: ${ratio('ripple') <= target ? 'met' : 'MISSED'}`,
        );
    }
  } finally {
    for (const app of apps.values()) if (app.connected) app.disconnect();
  }
}

module.exports = { run };
