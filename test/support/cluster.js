const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { cloneDeep, pick } = require('lodash');
const { createDatabase } = require('./databases');
const { createProjectDirectory, writeProject } = require('./project');

const string = { type: 'string' };
const SCHEMA = {
  contentTypes: {
    movie: {
      draftAndPublish: true,
      attributes: {
        title: string,
        year: { type: 'integer' },
        cast: { type: 'component', component: 'film.role', repeatable: true },
      },
    },
    person: { attributes: { name: string } },
    note: { attributes: { name: string } },
  },
  components: {
    'film.role': {
      actor: { type: 'relation', relation: 'oneToOne', target: 'api::person.person' },
    },
  },
};

/** Passes connections on to the test's own database server, until it is cut. */
async function createProxy(target) {
  const sockets = new Set();
  let isCut = false;
  const server = net.createServer({ noDelay: true }, (client) => {
    if (isCut) return void client.destroy();
    const upstream = net.connect({ ...target, noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = (value) => {
    isCut = value;
    if (isCut) for (const socket of sockets) socket.destroy();
  };
  return { port: server.address().port, cut, close: () => (cut(true), server.close()) };
}

/** One project and one database, on which any number of processes can be started. */
async function createCluster() {
  const directory = createProjectDirectory();
  const { config, drop } = await createDatabase(globalThis.DATABASE, directory);
  const database = cloneDeep(config);
  const proxy =
    config.client === 'sqlite'
      ? undefined
      : await createProxy(pick(config.connection, 'host', 'port'));
  if (proxy) Object.assign(database.connection, { host: '127.0.0.1', port: proxy.port });
  const appDir = path.join(directory, 'app');
  writeProject(appDir, {
    schema: SCHEMA,
    database,
    ripple: { config: { pollMs: 50, claimSeconds: 2, retryDelayMs: 50 } },
  });
  const logFile = path.join(directory, 'log.ndjson');
  const children = [];

  async function start(role = 'full') {
    const label = `i${children.length}`;
    const child = fork(require.resolve('./instance'), [appDir, logFile, label, role], {
      execArgv: [],
    });
    children.push(child);
    const exited = once(child, 'exit');
    let lastId = 0;
    const answerTo = (id) =>
      new Promise((resolve, reject) => {
        exited.then(() => reject(new Error(`${label} has exited.`)));
        child.on('message', function listen(message) {
          if (message.id !== id) return;
          child.off('message', listen);
          if (message.error) reject(new Error(message.error));
          else resolve(message.result);
        });
      });
    await answerTo(0);
    const call = (command, argument) => {
      child.send({ id: ++lastId, command, argument });
      return answerTo(lastId);
    };
    return Object.assign(call, { label, kill: () => (child.kill('SIGKILL'), exited) });
  }

  const readLog = () =>
    fs
      .readFileSync(logFile, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));

  async function remove() {
    for (const child of children) child.kill('SIGKILL');
    proxy?.close();
    await drop();
    fs.rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  }

  return { start, readLog, remove, proxy, appDir };
}

module.exports = { createCluster };
