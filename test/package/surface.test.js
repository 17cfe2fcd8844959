// What programs rely on besides types, which the other reports in api/ cover. Its lists only grow.
const { config } = require('strapi-plugin-ripple/strapi-server');
const surface = require('../../api/surface.json');
const { exports: entryPoints } = require('../../package.json');
const { useStrapi } = require('../support/harness');
const { runCommand } = require('../support/site');

useStrapi();

test('entry points and settings', () => {
  expect(Object.keys(entryPoints)).toEqual(surface.entryPoints);
  expect(config.default).toEqual(surface.settings);
});

test('routes and permissions', () => {
  strapi.server.mount();
  const routes = strapi.server
    .listRoutes()
    .filter(({ path }) => typeof path === 'string' && path.includes('/ripple/'))
    .map(({ methods, path }) => `${methods.at(-1)} ${path}`);
  expect(routes.sort()).toEqual(surface.routes);
  const actions = strapi.service('admin::permission').actionProvider.keys();
  expect(actions.filter((id) => id.includes('ripple'))).toEqual(surface.permissions);
});

test.each(Object.entries(surface.commands))('the flags of `ripple %s`', async (name, flags) => {
  const { stdout } = await runCommand(__dirname, [name, '--help']);
  expect(stdout).toContain(`Usage: ripple ${name}`);
  const listed = stdout.match(/(?<=^ {2})(-\w, )?--[\w-]+/gm);
  expect(listed.filter((flag) => !flag.endsWith('--help'))).toEqual(flags);
});
