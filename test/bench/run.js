// npm run bench [-- name ...] [--database sqlite|postgres|mariadb] [--films N]
const os = require('node:os');
const { parseArgs } = require('node:util');

const BENCHMARKS = { writes: () => require('./writes'), validation: () => require('./validation') };

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      database: { type: 'string', default: 'sqlite' },
      films: { type: 'string', default: '20000' },
    },
  });
  const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (unknown)
    throw new Error(`No benchmark "${unknown}". There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  const films = Number(values.films);
  if (!Number.isInteger(films) || films < 1000)
    throw new Error('--films takes a whole number from 1000.');

  console.log(`${os.cpus().length} x ${os.cpus()[0].model}, Node ${process.version}`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
    await BENCHMARKS[name]().run({ database: values.database, films });
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
