// node test/install/run.js [setup ...]: installs the package into new Strapi apps, and uses it.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createNewApp } = require('./new-app');
const { SETUPS } = require('./setups');
const { STEPS } = require('./steps');

async function trySetup(name, tally) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `ripple-${name}-`)));
  const app = createNewApp(folder, SETUPS[name]);
  for (const { title, run } of STEPS.filter(({ only }) => !only || SETUPS[name][only])) {
    const start = Date.now();
    try {
      const detail = await run(app);
      const seconds = Math.round((Date.now() - start) / 1000);
      console.log(`ok   ${name}: ${title}${detail ? `: ${detail}` : ''} (${seconds} s)`);
      tally.passed += 1;
    } catch (error) {
      console.error(`FAIL ${name}: ${title}\n`, error, `\n${app.log}\nThe app is in ${folder}.`);
      tally.failed += 1;
      return app.stop();
    }
  }
  await app.stop();
  fs.rmSync(folder, { recursive: true });
}

async function main(names) {
  const unknown = names.find((name) => !Object.hasOwn(SETUPS, name));
  if (unknown) {
    console.error(`No setup "${unknown}". There are: ${Object.keys(SETUPS).join(', ')}.`);
    return 2;
  }
  const tally = { passed: 0, failed: 0 };
  const others = Object.keys(SETUPS).filter((name) => name !== 'tarball');
  for (const name of names.length > 0 ? names : others) await trySetup(name, tally);
  console.log(`${tally.passed} passed, ${tally.failed} failed`);
  return tally.failed > 0 ? 1 : 0;
}

main(process.argv.slice(2)).then((status) => process.exit(status));
