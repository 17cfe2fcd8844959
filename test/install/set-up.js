const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const semver = require('semver');
const { name: PACKAGE } = require('../../package.json');
const { ROOT, examplesIn, mergeExamples } = require('../support/markdown');
const { writeSchema } = require('../support/project');

const person = (relation) => ({ type: 'relation', relation, target: 'api::person.person' });

/** What the README's examples assume. */
const GRAPHQL = '@strapi/plugin-graphql';
const SCHEMA = {
  contentTypes: {
    movie: {
      draftAndPublish: true,
      attributes: {
        title: { type: 'string' },
        year: { type: 'integer' },
        directors: person('oneToMany'),
        cast: { type: 'component', component: 'film.role', repeatable: true },
      },
    },
    person: { attributes: { name: { type: 'string' } } },
  },
  components: { 'film.role': { actor: person('oneToOne') } },
};

/** With Strapi's own generator: the newest that is not ahead of the Strapi that is wanted. */
function generate(app) {
  const { setup, tools } = app;
  fs.mkdirSync(tools);
  const inTools = (command, env) => app.run(command, { cwd: tools, env });
  const view = (...args) => JSON.parse(inTools(['npm', 'view', ...args, '--json']));
  const strapi = view(`@strapi/strapi@${setup.strapi}`, 'version');
  const generator = semver.maxSatisfying(view('create-strapi-app', 'versions'), `<=${strapi}`);
  fs.writeFileSync(path.join(tools, 'package.json'), '{}');
  inTools(['npm', 'install', `create-strapi-app@${generator}`, ...(setup.tools ?? [])]);

  const answers = `--typescript --use-${setup.manager} --no-install --no-run --skip-cloud --skip-db --no-example --no-git-init`;
  // Under "test" it sends no statistics.
  inTools(['create-strapi-app', app.directory, ...answers.split(' ')], { NODE_ENV: 'test' });
  app.hasGraphql = setup.isOtherStrapi && view(GRAPHQL, 'versions').includes(strapi);
  app.editManifest(({ dependencies }) => {
    delete dependencies['@strapi/plugin-cloud'];
    if (app.hasGraphql) dependencies[GRAPHQL] = strapi;
    for (const name of Object.keys(dependencies))
      if (name.startsWith('@strapi/')) dependencies[name] = strapi;
  });
  writeSchema(app.directory, SCHEMA, 'ts');
  fs.mkdirSync(app.file('config/env/production'), { recursive: true });
  const noUpdateCheck = 'export default { logger: { updates: { enabled: false } } };';
  fs.writeFileSync(app.file('config/env/production/server.ts'), noUpdateCheck);

  // Native code is compiled against the headers of the Node that will load it.
  const nodeHome = path.resolve(inTools(['node', '-p', 'process.execPath']), '../..');
  const ownNode = path.join(tools, 'node_modules/node/node_modules');
  if (nodeHome.startsWith(tools))
    app.env.npm_config_nodedir = path.join(ownNode, fs.readdirSync(ownNode).find(isNodeBuild));
  const manager = `${setup.manager} ${inTools([setup.manager, '--version']).trim()}`;
  return `Strapi ${strapi}, Node ${inTools(['node', '--version']).trim()}, ${manager}`;
}

const isNodeBuild = (name) => name.startsWith(`node-${process.platform}`);

const SOURCES = {
  tarball(app) {
    const packing = ['pack', '--json', '--ignore-scripts', '--pack-destination', app.folder];
    const [{ filename }] = JSON.parse(app.run(['npm', ...packing], { cwd: ROOT }));
    return path.join(app.folder, filename);
  },
  /** What is committed. */
  git: () => `git+${pathToFileURL(ROOT)}`,
};

function install(app) {
  const [, ...args] = examplesIn('README.md', 'sh')[0].code.trim().split(' ');
  const source = SOURCES[app.setup.from](app);
  app.run([app.setup.manager, ...args.map((word) => (word === PACKAGE ? source : word))]);
}

/** The first example is the whole file; the others go at the end of its `bootstrap`. */
function pasteReadme(app) {
  const { imports, bodies } = mergeExamples(examplesIn('README.md', 'ts'));
  const [file, ...others] = bodies;
  const end = file.lastIndexOf('  },\n};');
  const source = imports + file.slice(0, end) + others.join('') + file.slice(end);
  fs.writeFileSync(app.file('src/index.ts'), source);
}

module.exports = { generate, install, pasteReadme };
