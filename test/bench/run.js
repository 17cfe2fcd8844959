// npm run bench [-- name ...] [--database sqlite|postgres|mariadb] [--films N,N] [--entries N,N]
const os = require('node:os');
const { parseArgs } = require('node:util');

const BENCHMARKS = {
  writes: () => require('./writes'),
  validation: () => require('./validation'),
  store: () => require('./store'),
  indexes: () => require('./indexes'),
};

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      database: { type: 'string', default: 'sqlite' },
      films: { type: 'string', default: '20000,200000' },
      entries: { type: 'string', default: '100000,1000000' },
    },
  });
  const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (unknown)
    throw new Error(`No benchmark "${unknown}". There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  const sizes = values.films.split(',').map(Number);
  if (!sizes.every((size) => size > 0 && size % 1000 === 0))
    throw new Error('--films takes multiples of 1000.');
  const entries = values.entries.split(',').map(Number);
  if (!entries.every((size) => size > 0 && size % 10_000 === 0))
    throw new Error('--entries takes multiples of 10000.');

  console.log(`${os.cpus().length} x ${os.cpus()[0].model}, Node ${process.version}`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
    await BENCHMARKS[name]().run({ database: values.database, sizes, entries });
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
