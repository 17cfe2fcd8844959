const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const Database = require('better-sqlite3');
const { createProjectDirectory, writeProject } = require('./project');

const ROOT = path.resolve(__dirname, '../..');
const string = { type: 'string' };
const SCHEMA = {
  contentTypes: {
    movie: {
      attributes: {
        title: string,
        website: string,
        cast: { type: 'component', component: 'film.role', repeatable: true },
      },
    },
    person: { attributes: { name: string } },
  },
  components: {
    'film.role': {
      character: string,
      actor: { type: 'relation', relation: 'oneToOne', target: 'api::person.person' },
    },
  },
};

/** An app on disk that uses every part of the plugin, and a way to run it as a server. */
function createSite() {
  const directory = createProjectDirectory();
  const file = (name) => path.join(directory, name);
  const database = {
    client: 'sqlite',
    connection: { filename: file('data.db') },
    useNullAsDefault: true,
  };
  writeProject(directory, {
    schema: SCHEMA,
    database,
    ripple: { config: { pollMs: 50, maxAttempts: 1 } },
    packages: ['@strapi/strapi'],
    index: fs.readFileSync(require.resolve('./site-bootstrap'), 'utf8'),
  });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), file('node_modules'));
  let server;

  /** Resolves with its origin. */
  async function start(env) {
    const script = `require('@strapi/strapi').createStrapi().start().then((app) => process.send(app.server.httpServer.address().port))`;
    server = spawn(process.execPath, ['-e', script], {
      cwd: directory,
      env: { ...process.env, NODE_ENV: 'production', ...env },
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const exited = once(server, 'exit').then(() =>
      Promise.reject(new Error('The server has exited.')),
    );
    exited.catch(() => {});
    const [port] = await Promise.race([once(server, 'message'), exited]);
    return `http://127.0.0.1:${port}`;
  }

  async function stop() {
    if (server?.exitCode === null && server.kill()) await once(server, 'exit');
    server = undefined;
  }

  function sql(statement) {
    const db = new Database(file('data.db'));
    db.exec(statement);
    db.close();
  }

  async function remove() {
    await stop();
    fs.rmSync(directory, { recursive: true, force: true });
  }

  return { directory, file, start, stop, sql, remove };
}

/** Runs the `ripple` command. */
function runCommand(cwd, args, { env, input = '' } = {}) {
  const bin = path.join(ROOT, require('../../package.json').bin.ripple);
  return new Promise((resolve) => {
    const done = (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr });
    execFile(process.execPath, [bin, ...args], { cwd, env }, done).stdin.end(input);
  });
}

module.exports = { createSite, runCommand };
