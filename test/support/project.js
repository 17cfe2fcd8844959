const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

function write(directory, file, content) {
  const target = path.join(directory, file);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const json = JSON.stringify(content);
  const source = file.endsWith('.js') ? `module.exports = ${json};` : json;
  fs.writeFileSync(target, typeof content === 'string' ? content : source);
}

function writeContentType(directory, name, type, language) {
  const { kind = 'collectionType', draftAndPublish = false, localized, attributes } = type;
  write(directory, `src/api/${name}/content-types/${name}/schema.json`, {
    kind,
    collectionName: `${name}s`,
    info: { singularName: name, pluralName: `${name}s`, displayName: name },
    options: { draftAndPublish },
    pluginOptions: localized ? { i18n: { localized } } : {},
    attributes,
  });
  const start =
    language === 'ts'
      ? "import { factories } from '@strapi/strapi';\nexport default factories"
      : `module.exports = require(${JSON.stringify(require.resolve('@strapi/strapi'))}).factories`;
  const layers = { controllers: 'Controller', services: 'Service', routes: 'Router' };
  for (const [folder, factory] of Object.entries(layers)) {
    const source = `${start}.createCore${factory}('api::${name}.${name}');`;
    write(directory, `src/api/${name}/${folder}/${name}.${language}`, source);
  }
}

function createProjectDirectory() {
  return fs.mkdtempSync(path.join(os.tmpdir(), 'ripple-app-'));
}

/** Writes a JavaScript Strapi project, which finds its plugins by their package names. */
function writeProject(directory, { schema, database, ripple = {}, packages = [], index }) {
  const dependencies = ['strapi-plugin-ripple', '@strapi/plugin-users-permissions', ...packages];
  write(directory, 'package.json', {
    name: 'ripple-test-app',
    dependencies: Object.fromEntries(dependencies.map((name) => [name, '*'])),
    strapi: { telemetryDisabled: true },
  });
  // Knex warns about each table that Strapi creates on MariaDB.
  const connection = `{ ...${JSON.stringify(database)}, log: { warn() {} } }`;
  write(directory, 'config/database.js', `module.exports = { connection: ${connection} };`);
  write(directory, 'config/logger.js', { level: 'error' });
  write(directory, 'config/server.js', {
    host: '127.0.0.1',
    port: 0,
    app: { keys: ['test-key-1', 'test-key-2'] },
    logger: { updates: { enabled: false }, startup: { enabled: false } },
  });
  write(directory, 'config/admin.js', {
    serveAdminPanel: false,
    auth: { secret: 'test-admin-secret' },
    apiToken: { salt: 'test-token-salt' },
    transfer: { token: { salt: 'test-transfer-salt' } },
    secrets: { encryptionKey: 'test-encryption-key' },
  });
  write(directory, 'config/plugins.js', {
    ripple: { enabled: true, ...ripple },
    'users-permissions': { config: { jwtSecret: 'test-user-secret' } },
  });
  write(directory, 'public/uploads/.gitkeep', '');
  write(directory, 'favicon.png', '');
  if (index) write(directory, 'src/index.js', index);
  writeSchema(directory, schema, 'js');
}

function writeSchema(directory, schema, language) {
  for (const [name, type] of Object.entries(schema.contentTypes))
    writeContentType(directory, name, type, language);
  for (const [uid, attributes] of Object.entries(schema.components)) {
    write(directory, `src/components/${uid.replace('.', '/')}.json`, {
      collectionName: `components_${uid.replace('.', '_')}s`,
      info: { displayName: uid },
      attributes,
    });
  }
}

module.exports = { createProjectDirectory, writeProject, writeSchema };
