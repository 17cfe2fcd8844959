const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { omitBy } = require('lodash');
const { freePort } = require('../support/free-port');

const COMMAND_MS = 15 * 60_000;

/** Without what `npm run` adds, so that nothing of the checkout is found. */
function cleanEnvironment(tools) {
  const isOfScript = (_, name) => /^(npm_(?!config_)|npm_config_local_prefix|NODE_PATH)/.test(name);
  const inherited = process.env.PATH.split(path.delimiter).filter(
    (one) => !one.includes(`${path.sep}node_modules${path.sep}.bin`),
  );
  return {
    ...omitBy(process.env, isOfScript),
    PATH: [path.join(tools, 'node_modules/.bin'), ...inherited].join(path.delimiter),
    JOBS: 'max',
    // Where SQLite must be compiled, optimizing it takes minutes.
    CFLAGS: '-O0',
    CXXFLAGS: '-O0',
    // Older generators leave it out of `.env`, and `strapi start` does not make one up.
    JWT_SECRET: 'secret of a test',
    STRAPI_TELEMETRY_DISABLED: 'true',
  };
}

async function until(what, condition) {
  for (const end = Date.now() + 90_000; !(await condition()); await sleep(100)) {
    if (Date.now() > end) throw new Error(`Waited in vain until ${what}.`);
  }
}

/** The place of an app that is yet to be made, and the means to run commands and a server there. */
function createNewApp(folder, setup) {
  const [directory, tools] = [path.join(folder, 'app'), path.join(folder, 'tools')];
  const env = cleanEnvironment(tools);
  let server;

  const app = {
    setup,
    folder,
    directory,
    tools,
    env,
    /** All that the last server has printed. */
    log: '',
    file: (name) => path.join(directory, name),

    run([command, ...args], options = {}) {
      const { status, error, stdout, stderr } = spawnSync(command, args, {
        cwd: directory,
        encoding: 'utf8',
        timeout: COMMAND_MS,
        maxBuffer: 2 ** 28,
        ...options,
        env: { ...env, ...options.env },
      });
      if (status === 0) return stdout;
      const output = error?.message ?? `${stdout.slice(-6000)}\n${stderr.slice(-6000)}`;
      throw new Error(`"${command} ${args.join(' ')}" failed.\n${output}`);
    },

    editManifest(edit) {
      const manifest = JSON.parse(fs.readFileSync(app.file('package.json'), 'utf8'));
      edit(manifest);
      fs.writeFileSync(app.file('package.json'), JSON.stringify(manifest, null, 2));
    },

    /** The port stays the same, and so clients outlast a restart. */
    async start() {
      app.origin ??= `http://127.0.0.1:${await freePort()}`;
      app.log = '';
      const { hostname: HOST, port: PORT } = new URL(app.origin);
      server = spawn(setup.manager, ['start'], {
        cwd: directory,
        env: { ...env, HOST, PORT, NODE_ENV: 'production' },
        detached: true,
      });
      for (const stream of [server.stdout, server.stderr])
        stream.on('data', (text) => (app.log += text));
      await until('the server answers', async () => {
        if (server.exitCode !== null) throw new Error('The server has exited.');
        return (await fetch(`${app.origin}/_health`).catch(() => undefined))?.ok;
      });
    },

    async stop() {
      if (server?.exitCode !== null) return;
      // The whole group, since a package manager does not pass the signal on.
      process.kill(-server.pid);
      await once(server, 'close');
      server = undefined;
    },
  };
  return app;
}

module.exports = { createNewApp, until };
