const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { dependencies, name } = require('../../package.json');

const root = path.resolve(__dirname, '../..');
let project;

const run = (command, args, cwd = project) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', env: { ...process.env, NODE_PATH: '' } });
const evaluate = (script) => run(process.execPath, ['--input-type=module', '-e', script]).trim();

function link(dependency) {
  const place = path.join(project, 'node_modules', dependency);
  fs.mkdirSync(path.dirname(place), { recursive: true });
  fs.symlinkSync(path.join(root, 'node_modules', dependency), place);
}

// Outside the checkout, so that the package finds only what it declares.
beforeAll(() => {
  project = fs.mkdtempSync(path.join(os.tmpdir(), 'ripple-tarball-'));
  const packing = ['pack', '--json', '--ignore-scripts', '--pack-destination', project];
  const [{ filename }] = JSON.parse(run('npm', packing, root));
  const folder = path.join(project, 'node_modules', name);
  fs.mkdirSync(folder, { recursive: true });
  run('tar', ['xzf', filename, '--strip-components=1', '-C', folder]);
  Object.keys(dependencies).forEach(link);
});
afterAll(() => fs.rmSync(project, { recursive: true }));

test('the validators and the store work without Strapi', () => {
  const script = `
    import * as v from '${name}/validate';
    import { JsonTableDb } from '${name}/store';
    const notes = JsonTableDb.open(':memory:').createAndInitJsonTable('notes', {
      schema: v.object({ text: v.string() }),
      search: ['text'],
    });
    notes.create({ text: 'Amélie' });
    console.log(notes.find({ search: 'amel' }).results[0].text);`;
  expect(evaluate(script)).toBe('Amélie');
});

test('the plugin loads without the browser driver, and extraction says what to install', () => {
  const script = `
    import '${name}';
    import '${name}/strapi-server';
    import { WebExtractor } from '${name}/extract';
    await new WebExtractor([], undefined, 'out').execute().catch(({ message }) => console.log(message));`;
  expect(evaluate(script)).toContain('npm install puppeteer-core');
});
