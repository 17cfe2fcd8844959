const { execFileSync } = require('node:child_process');
const path = require('node:path');

const cwd = path.resolve(__dirname, '../..');
const run = (command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8' });

test('require and import give the same public names, and the same objects', () => {
  const script = `
    import { createRequire } from 'node:module';
    import * as imported from 'strapi-plugin-ripple';
    const required = createRequire(process.cwd() + '/')('strapi-plugin-ripple');
    console.log(Object.keys(required).filter((name) => imported[name] === required[name]).sort().join());`;
  expect(run(process.execPath, '--input-type=module', '-e', script).trim()).toBe(
    'CollectionChangedHook,IndexNotReadyError,fromContentType,relationCount,ripple,targetsPublished,unique,validateBody,validateQuery,validateRequest',
  );
});

test('so do all other entry points', () => {
  const { name, exports } = require('../../package.json');
  // The admin panel's is for a bundler: Strapi's own modules do not load in Node.
  const entries = Object.keys(exports).filter((key) => !/^\.$|json$|admin$/.test(key));
  const script = `
    import { createRequire } from 'node:module';
    for (const entry of ${JSON.stringify(entries.map((key) => name + key.slice(1)))}) {
      const [imported, required] = [await import(entry), createRequire(process.cwd() + '/')(entry)];
      const names = Object.keys(required);
      const holder = required.__esModule ? imported : imported.default;
      console.log(names.length > 0 && names.every((key) => holder[key] === required[key]));
    }`;
  const lines = run(process.execPath, '--input-type=module', '-e', script).trim().split('\n');
  expect(lines).toEqual(entries.map(() => 'true'));
});

test('the tarball holds every entry point, and neither tests nor the playground', () => {
  const [{ files }] = JSON.parse(run('npm', 'pack', '--dry-run', '--json', '--ignore-scripts'));
  const packed = files.map((file) => `./${file.path}`);
  const targets = Object.values(require('../../package.json').exports).flatMap((entry) =>
    typeof entry === 'string' ? entry : Object.values(entry),
  );

  expect(packed).toEqual(expect.arrayContaining(targets));
  expect(packed.filter((file) => !/^\.\/(dist|docs)\//.test(file)).sort()).toEqual([
    './LICENSE',
    './README.md',
    './package.json',
  ]);
});
