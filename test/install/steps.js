const assert = require('node:assert/strict');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const Database = require('better-sqlite3');
const { name: PACKAGE } = require('../../package.json');
const { launchBrowser, logIn } = require('../support/browser');
const { client, registerAdmin } = require('../support/http');
const { ROOT } = require('../support/markdown');
const { until } = require('./new-app');
const { generate, install, pasteReadme } = require('./set-up');

/** The tests of the contracts; not those that count Strapi's queries or take long to restart it. */
const CONTRACTS = 'test/(changes/(?!cost)|indexes/(scenarios|queries)|rules/|plugin/admin)';

const resolveFrom = (file, name) => createRequire(file).resolve(`${name}/package.json`);
const pluginManifest = (app) => resolveFrom(app.file('package.json'), PACKAGE);
const create = async (app, type, data) => (await app.api('POST', `/api/${type}`, { data })).data;

async function expectRefusals(app) {
  const refusalOf = (request) =>
    request.then(
      () => assert.fail('The request was accepted.'),
      ({ status, body }) => [status, body.error.details.errors?.[0].path, body.error.message],
    );
  const untitled = await refusalOf(create(app, 'movies', { year: 1982 }));
  assert.deepEqual(untitled.slice(0, 2), [400, ['title']]);
  assert.match(untitled[2], /Give it a title/);
  assert.equal((await refusalOf(create(app, 'movies', { title: 'Alien', year: 1979 })))[0], 400);
  const query = '/api/ripple/indexes/cards?sort=nothing';
  assert.equal((await refusalOf(app.api('GET', query)))[0], 400);
}

function tracesIn(app) {
  const db = new Database(app.file('.tmp/data.db'), { readonly: true });
  const traces = db.prepare("select name from sqlite_schema where name like '%ripple%'").all();
  db.close();
  return traces;
}

/** Each goes on from where the one before has left the app. `only` names a flag of the setup. */
const STEPS = [
  { title: 'a new app', run: generate },
  {
    title:
      "the README's command installs the plugin, and neither a browser driver nor more of Strapi",
    run(app) {
      install(app);
      assert.throws(() => resolveFrom(pluginManifest(app), 'puppeteer-core'), {
        code: 'MODULE_NOT_FOUND',
      });
      const strapi = resolveFrom(app.file('package.json'), '@strapi/strapi');
      const utilsOf = (name) => resolveFrom(resolveFrom(strapi, name), '@strapi/utils');
      assert.equal(utilsOf('@strapi/core'), utilsOf('@strapi/admin'));
    },
  },
  {
    title: "the README's code compiles against the app's types, and the admin panel builds",
    run(app) {
      app.run([app.setup.manager, 'run', 'strapi', 'ts:generate-types']);
      pasteReadme(app);
      app.run([app.setup.manager, 'run', 'build'], { env: { NODE_ENV: 'production' } });
    },
  },
  {
    title: 'the listener fires, and the index follows',
    async run(app) {
      await app.start();
      const admin = await registerAdmin(app.origin);
      const token = { name: 'site', description: '', type: 'full-access', lifespan: null };
      app.api = client(
        app.origin,
        (await admin('POST', '/admin/api-tokens', token)).data.accessKey,
      );
      const { documentId } = await create(app, 'persons', { name: 'R. Scott' });
      await create(app, 'movies', { title: 'Alien', year: 1979, directors: [documentId] });
      const found = async (text) =>
        (await app.api('GET', `/api/ripple/indexes/cards?search=${text}`)).data.map(
          ({ title }) => title,
        );
      await until('the film is indexed', async () => (await found('scott')).join() === 'Alien');
      assert.deepEqual(await found('ridley'), []);

      await app.api('PUT', `/api/persons/${documentId}`, { data: { name: 'Ridley Scott' } });
      // The draft and the published version.
      await until('the listener logs', () => app.log.includes('2 films changed under "directors"'));
      await until('the index follows', async () => (await found('ridley')).join() === 'Alien');
    },
  },
  { title: 'rules answer 400', run: expectRefusals },
  {
    title: 'the settings page and `npx ripple` show the index',
    async run(app) {
      const browser = await launchBrowser();
      try {
        const page = await logIn(browser, app.origin);
        await page.goto(`${app.origin}/admin/settings/ripple?tab=indexes`);
        await page.getByText('cards', { exact: true }).first().waitFor();
      } finally {
        await browser.close();
      }
      assert.match(app.run(['npx', '--no', 'ripple', 'verify']), /cards/);
    },
  },
  {
    title: 'extraction says what to install',
    run(app) {
      const script = `new (require('${PACKAGE}/extract').WebExtractor)([], undefined, '.tmp/out')
        .execute().catch(({ message }) => console.log(message))`;
      assert.match(app.run(['node', '-e', script]), /npm install puppeteer-core/);
    },
  },
  {
    title: 'rules answer 400 when the plugin has a second copy of @strapi/utils',
    async run(app) {
      await app.stop();
      const manifest = pluginManifest(app);
      const first = path.dirname(
        resolveFrom(resolveFrom(app.file('package.json'), '@strapi/strapi'), '@strapi/utils'),
      );
      const second = path.join(path.dirname(manifest), 'node_modules/@strapi/utils');
      assert.notEqual(first, second);
      fs.cpSync(first, second, { recursive: true });
      await app.start();
      await expectRefusals(app);
      await app.stop();
      fs.rmSync(second, { recursive: true });
    },
  },
  {
    title: 'the tests of changes, indexes and rules pass on this Strapi',
    only: 'isOtherStrapi',
    run(app) {
      // The tests take Strapi and the plugin from the app, and their own tools from the checkout.
      const copy = app.file('.tests');
      fs.cpSync(path.join(ROOT, 'test'), path.join(copy, 'test'), { recursive: true });
      fs.copyFileSync(path.join(ROOT, 'jest.config.js'), path.join(copy, 'jest.config.js'));
      fs.writeFileSync(path.join(copy, 'package.json'), '{}');
      fs.symlinkSync(path.join(path.dirname(pluginManifest(app)), 'dist'), path.join(copy, 'dist'));
      const report = path.join(app.folder, 'report.json');
      const files = app.hasGraphql ? CONTRACTS : `^(?!.*/http\\.).*${CONTRACTS}`;
      const flags = `--no-watchman --json --selectProjects=sqlite --testPathPatterns=${files}`;
      app.run(
        ['node', require.resolve('jest/bin/jest'), ...flags.split(' '), '--outputFile', report],
        {
          cwd: copy,
          env: { NODE_PATH: path.join(ROOT, 'node_modules') },
        },
      );
      fs.rmSync(copy, { recursive: true });
      const gap = app.hasGraphql
        ? ''
        : '; NOT those over HTTP, as the registry has no GraphQL plugin for it';
      return `${require(report).numPassedTests} tests${gap}`;
    },
  },
  {
    title: 'the app works after the plugin is removed, and its database has no table of it',
    async run(app) {
      assert.notDeepEqual(tracesIn(app), []);
      fs.writeFileSync(app.file('src/index.ts'), 'export default { bootstrap() {} };');
      app.run([app.setup.manager, 'uninstall', PACKAGE]);
      app.run(['npx', '--no', '--', 'tsc']);
      await app.start();
      await create(app, 'movies', { title: 'Alien', year: 1979 });
      assert.equal((await app.api('GET', '/api/movies')).data.length, 2);
      assert.deepEqual(tracesIn(app), []);
    },
  },
];

module.exports = { STEPS };
