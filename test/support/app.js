const fs = require('node:fs');
const { createDatabase } = require('./databases');
const { createProjectDirectory, writeProject } = require('./project');
const { schema } = require('./schema');

/** A real Strapi app with a database of its own. It can be stopped and started again. */
async function createApp(databaseKind = globalThis.DATABASE) {
  const directory = createProjectDirectory();
  const database = await createDatabase(databaseKind, directory);
  let running;

  async function start(options = {}) {
    // Node caches configuration files by path, so each start gets a folder of its own.
    const appDir = fs.mkdtempSync(`${directory}/start-`);
    writeProject(appDir, { schema, database: database.config, ...options });
    running = require('@strapi/strapi').createStrapi({ appDir, distDir: appDir });
    await running.load();
    // Its scheduled jobs would show up among counted queries.
    running.cron.destroy();
    const locales = running.plugin('i18n').service('locales');
    if (!(await locales.findByCode('fr'))) await locales.create({ code: 'fr', name: 'French' });
    return running;
  }

  async function stop() {
    if (!running) return;
    // Strapi reads each written entry again for its webhooks, without anyone awaiting that.
    await quiet(running);
    await running.destroy();
    running = undefined;
  }

  async function remove() {
    await stop();
    await database.drop();
    fs.rmSync(directory, { recursive: true, force: true });
  }

  return { start, stop, remove, directory, database: database.config };
}

/** Resolves once no query is running or waiting. */
async function quiet(strapi) {
  const { pool } = strapi.db.connection.client;
  for (let idle = 0; idle < 3;) {
    await new Promise((resolve) => setTimeout(resolve, 1));
    idle = pool.numUsed() + pool.numPendingAcquires() === 0 ? idle + 1 : 0;
  }
}

module.exports = { createApp, quiet };
