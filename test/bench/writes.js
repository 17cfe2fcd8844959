const { CAST_SIZE, FILMS_PER_ACTOR } = require('./catalogue');
const { startChild } = require('./child');
const { median } = require('./stats');

const CONTENDERS = {
  plain: { label: 'Strapi without the plugin' },
  ripple: { label: 'Ripple', target: 1.5 },
  diffs: { label: 'Ripple with states and diffs' },
  index: { label: 'Ripple with an index and the journal', target: 1.8 },
  lifecycles: { label: 'Hand-written lifecycles', isForFirstSize: true },
};
const GROWTH_TARGET = 1.2;

const CASES = [
  { write: 'rename', title: 'Rename an actor', affects: FILMS_PER_ACTOR },
  { write: 'recast', title: "Edit a film's cast rows", affects: 1 },
];

const WARM_UP_ROUNDS = 5;
const ROUNDS = 21;
const WRITES_PER_ROUND = 20;

/** The contenders and sizes take turns, so that the machine's moods fall on all alike. */
async function measure(entrants, { write, affects }) {
  const results = entrants.map((entrant) => ({ ...entrant, times: [] }));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { name, app, times } of results) {
      const { reported, ...measured } = await app.ask({ write, count: WRITES_PER_ROUND });
      if (name !== 'plain' && reported !== affects)
        throw new Error(`${name} reported ${reported} films, not ${affects}.`);
      if (round >= 0) times.push(measured);
    }
  }
  return results;
}

function tableOf(results) {
  const cell = ({ times }, base, target, key = 'ms') => {
    const ratio = median(times.map((time, round) => time[key] / base.times[round][key]));
    return ratio.toFixed(2) + (target ? ` (${target}: ${ratio <= target ? 'met' : 'MISSED'})` : '');
  };
  const first = (like) => results.find(like);
  const rows = results.map((result) => {
    const { name, films, times } = result;
    const { label, target } = CONTENDERS[name];
    const smallest = first((other) => other.name === name);
    const plain = first((other) => other.films === films);
    const row = {
      ms: Number(median(times.map(({ ms }) => ms)).toFixed(2)),
      '/ without': cell(result, plain, target),
      'with all background work': cell(result, plain, undefined, 'totalMs'),
      '/ first size': smallest === result ? '' : cell(result, smallest, target && GROWTH_TARGET),
    };
    return [`${label}, ${films}`, row];
  });
  return Object.fromEntries(rows);
}

async function run({ database, sizes }) {
  console.log(`\nWrites on ${database}: ${sizes.join(' and ')} films, ${CAST_SIZE} cast rows each`);
  const entrants = [];
  try {
    for (const films of sizes) {
      const wanted = Object.entries(CONTENDERS).filter(
        ([, { isForFirstSize }]) => !isForFirstSize || films === sizes[0],
      );
      const started = wanted.map(async ([name]) => {
        const app = await startChild(require.resolve('./writes-app'), [name, database, films]);
        return { name, films, app };
      });
      entrants.push(...(await Promise.all(started)));
    }
    for (const benchCase of CASES) {
      console.log(`\n${benchCase.title}, which affects ${benchCase.affects}`);
      console.table(tableOf(await measure(entrants, benchCase)));
    }
  } finally {
    await Promise.all(entrants.map(({ app }) => app.stop()));
  }
}

module.exports = { run };
