const { execFileSync } = require('node:child_process');
const { median } = require('./stats');

const LIBRARIES = {
  zod: 'Zod 4',
  ripple: 'Ripple',
  valibot: 'Valibot',
  arktype: 'ArkType (does not copy)',
};
const ROUNDS = 3;

/** Each library has a process of its own, so that none spoils another's call sites. */
function measure(library, depth, flags) {
  const script = require.resolve('./validation-case.mjs');
  return JSON.parse(
    execFileSync(process.execPath, [...flags, script, library, depth], { encoding: 'utf8' }),
  );
}

function compare(title, libraries, depth, flags = []) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    Object.fromEntries(libraries.map((name) => [name, measure(name, depth, flags)])),
  );
  const rate = (name, kind) => median(rounds.map((round) => round[name][kind]));
  const ratio = (name, kind) => median(rounds.map((round) => round.zod[kind] / round[name][kind]));
  const rounded = (value) => Number(value.toFixed(2));
  const rowOf = (name) => ({
    'valid, million/s': rounded(rate(name, 'valid')),
    'time / Zod': rounded(ratio(name, 'valid')),
    'invalid, million/s': rounded(rate(name, 'invalid')),
    'time / Zod ': rounded(ratio(name, 'invalid')),
  });
  console.log(`\n${title}`);
  console.table(Object.fromEntries(libraries.map((name) => [LIBRARIES[name], rowOf(name)])));
  return Math.max(ratio('ripple', 'valid'), ratio('ripple', 'invalid'));
}

function run() {
  const all = Object.keys(LIBRARIES);
  const worst = Math.max(
    compare('Validating 3,201 film records: types only', all, 'types'),
    compare('With lengths, ranges and choices', all, 'checks'),
  );
  console.log(`Target for Ripple, at most 1: ${worst <= 1 ? 'met' : 'MISSED'}`);
  const flags = ['--disallow-code-generation-from-strings'];
  compare(
    'The same, where generating code is forbidden',
    ['zod', 'ripple', 'valibot'],
    'checks',
    flags,
  );
}

module.exports = { run };
