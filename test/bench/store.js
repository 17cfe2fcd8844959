const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { median, timed } = require('./stats');
const { CONTENDERS, film } = require('./store-contenders');

const BATCH = 10_000;
const ROUNDS = 15;
const LOOKUPS = 2000;

/** The contenders take turns, so that a slow moment of the machine falls on all of them. */
async function measure(contenders, size) {
  const times = contenders.map(() => ({ 'bulk insert': 0 }));
  const inTurns = (turn) => [...contenders.keys()].map((at) => (at + turn) % contenders.length);
  for (let from = 0; from < size; from += BATCH) {
    for (const at of inTurns(from / BATCH)) {
      const films = Array.from({ length: BATCH }, (_, offset) => film(from + offset, size));
      times[at]['bulk insert'] += (await timed(() => contenders[at].insert(films))) / size;
    }
  }
  for (const lookup of Object.keys(contenders[0].lookups)) {
    const rounds = contenders.map(() => []);
    for (let round = 0; round < ROUNDS; round += 1) {
      const picks = Array.from(
        { length: LOOKUPS },
        (_, n) => ((round * LOOKUPS + n) * 7919) % size,
      );
      const films = picks.map((n) => ({ ...film(n, size), id: n + 1 }));
      const counts = new Set();
      for (const at of inTurns(round)) {
        const find = contenders[at].lookups[lookup];
        let found = 0;
        const time = await timed(async () => {
          for (const one of films)
            found += contenders[at].isAsync ? (await find(one)).length : find(one).length;
        });
        rounds[at].push(time / LOOKUPS);
        counts.add(found);
      }
      if (counts.size > 1 || counts.has(0)) throw new Error(`"${lookup}" found ${[...counts]}.`);
    }
    rounds.forEach((list, at) => (times[at][lookup] = median(list)));
  }
  return times;
}

/** In a process of its own: NeDB keeps all its data in the heap, which would slow the others. */
function inChild(mode, size, directory) {
  const heap = mode === 'nedb' ? 4096 : 64;
  const args = [`--max-old-space-size=${heap}`, __filename, mode, size, directory];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

const CHILD_MODES = {
  nedb: async (size, directory) => (await measure([await CONTENDERS.nedb(directory)], size))[0],
  async memory(size, directory) {
    const { table } = CONTENDERS.ripple(directory);
    const { table: copy } = CONTENDERS.ripple(fs.mkdtempSync(`${directory}/copy-`));
    const file = path.join(directory, 'films.ndjson');
    const steps = {
      export: () => table.exportToJsonFile(file),
      iterate: () => table.filterAll(() => false),
      updateAll: () => table.updateAll((entry) => void (entry.seen = true)),
      import: () => copy.importFromJsonFile(file),
    };
    const results = {};
    for (const [name, step] of Object.entries(steps)) {
      const seconds = (await timed(step)) / 1000;
      const peak = Math.round(process.resourceUsage().maxRSS / 1024);
      results[name] = { seconds: +seconds.toFixed(1), 'peak MB so far': peak };
    }
    if (copy.countAll() !== size) throw new Error('The import is not whole.');
    return results;
  },
};

async function run({ entries }) {
  for (const size of entries) {
    const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'ripple-bench-'));
    try {
      const contenders = [
        CONTENDERS.ripple(directory),
        CONTENDERS.handWritten(directory),
        CONTENDERS.ripple(directory, true),
      ];
      const [ripple, hand, exclusive] = await measure(contenders, size);
      for (const contender of contenders) contender.close();
      const nedb = inChild('nedb', size, directory);
      console.log(`\nStore, ${size.toLocaleString('en')} entries`);
      const rows = Object.keys(ripple).map((name) => [
        name,
        {
          'Ripple µs': +(ripple[name] * 1000).toFixed(1),
          '/ hand-written': +(ripple[name] / hand[name]).toFixed(2),
          '/ NeDB': +(ripple[name] / nedb[name]).toFixed(2),
          'exclusive / NeDB': +(exclusive[name] / nedb[name]).toFixed(2),
        },
      ]);
      console.table(Object.fromEntries(rows));
      console.table(inChild('memory', size, directory));
    } finally {
      fs.rmSync(directory, { recursive: true, force: true });
    }
  }
}

if (require.main === module) {
  const [mode, size, directory] = process.argv.slice(2);
  CHILD_MODES[mode](Number(size), directory).then((result) => console.log(JSON.stringify(result)));
}

module.exports = { run };
