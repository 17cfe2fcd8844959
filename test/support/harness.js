const { setTimeout: sleep } = require('node:timers/promises');
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { createApp, quiet } = require('./app');
const { FILE, FOLDER } = require('./schema');

const registered = [];

/** Boots Strapi for a test file. Each test starts with no content and no listener. */
function useStrapi(options) {
  let app;
  beforeAll(async () => {
    app = await createApp();
    await app.start(options);
  });
  afterEach(reset);
  afterAll(() => app?.remove());
}

async function reset() {
  await settled();
  for (const unregister of registered.splice(0)) await unregister();
  await settled();
  jest.restoreAllMocks();
  await quiet(strapi);
  const types = Object.keys(strapi.contentTypes).filter((uid) => uid.startsWith('api::'));
  for (const uid of [...types, ...Object.keys(strapi.components), FILE, FOLDER]) {
    await strapi.db.query(uid).deleteMany();
  }
}

const settled = () => ripple(strapi).settled();
const docs = (uid) => strapi.documents(uid);
const rows = (uid) => strapi.db.query(uid);

/** Registers a listener until the end of the test. */
function listen(uid, paths, listener, options) {
  const hook = new CollectionChangedHook();
  hook.register(uid, paths, listener, options);
  registered.push(() => hook.unregister(uid, paths, listener));
  return hook;
}

/** Subscribes to Strapi's own lifecycles until the end of the test. */
function subscribe(subscriber) {
  registered.push(strapi.db.lifecycles.subscribe(subscriber));
}

/** Defines an index until the end of the test. */
function defineIndex(name, definition) {
  const index = ripple(strapi).defineIndex(name, definition);
  registered.push(() => index.remove());
  return index;
}

/** Adds rules until the end of the test. */
function addRules(...args) {
  const remove = ripple(strapi).addRules(...args);
  registered.push(remove);
  return remove;
}

function useMiddleware(middleware) {
  registered.push(strapi.documents.use(middleware));
}

/** Records events, deletions too. `take` and `summary` give those since either was last called. */
function watch(uid, paths, options = {}) {
  const events = [];
  const onSelf = { emitAfterDelete: true, ...options.onSelf };
  listen(uid, paths, (event) => events.push(event), { ...options, onSelf });
  const take = async () => {
    await settled();
    return events.splice(0);
  };
  return { events, take, summary: async () => summarize(await take()) };
}

const labels = new Map();

/** Creates a document, which summaries call by its first title or name. */
async function create(uid, data, params) {
  const created = await docs(uid).create({ data, ...params });
  labels.set(created.documentId, data.title ?? data.name);
  return created;
}

const publish = (uid, { documentId }, params) => docs(uid).publish({ documentId, ...params });
const update = (uid, { documentId }, data, params) =>
  docs(uid).update({ documentId, data, ...params });
const createPublished = (uid, data, params) =>
  create(uid, data, { status: 'published', ...params });

function createFile(name) {
  const data = {
    name,
    hash: name,
    mime: 'image/png',
    size: 1,
    url: `/${name}`,
    provider: 'none',
    folderPath: '/',
  };
  return rows(FILE).create({ data });
}

/** One sorted line for each affected entry, such as `directors afterUpdate Alien en draft`. */
function summarize(events) {
  return events
    .flatMap(({ affected, causedBy: { relationPath, eventType } }) =>
      affected.map(({ documentId, locale, status }) =>
        [relationPath, eventType, labels.get(documentId) ?? 'new', locale, status]
          .filter(Boolean)
          .join(' '),
      ),
    )
    .sort();
}

/** The statements that `work` runs, those of Strapi's webhooks included. */
async function queriesOf(work) {
  await quiet(strapi);
  const queries = [];
  const note = ({ sql, bindings }) => queries.push({ sql, bindings });
  strapi.db.connection.on('query', note);
  try {
    await work();
    await settled();
    await quiet(strapi);
  } finally {
    strapi.db.connection.off('query', note);
  }
  return queries;
}

/** Makes the next `times` statements that match fail, before they reach the database. */
function failQueries(pattern, error, times = 1) {
  const { connection } = strapi.db;
  let left = times;
  const fail = ({ sql }) => {
    if (pattern.test(sql) && left-- > 0) throw error;
  };
  connection.on('query', fail);
  registered.push(() => connection.off('query', fail));
}

/** Silences Strapi's error log, and gives the messages. */
function captureErrors() {
  const messages = [];
  jest.spyOn(strapi.log, 'error').mockImplementation((message) => messages.push(String(message)));
  return messages;
}

/** Resolves with the first truthy result of `check`. The test's time limit ends it otherwise. */
async function until(check) {
  for (;;) {
    const result = await check();
    if (result) return result;
    await sleep(10);
  }
}

/** A place where code under test stops until the test lets it go on. */
function gate() {
  let [open, arrive] = [];
  const opened = new Promise((resolve) => (open = resolve));
  const reached = new Promise((resolve) => (arrive = resolve));
  return { open, reached, pass: () => (arrive(), opened) };
}

/** For what SQLite cannot do, having one writer at a time. `npm run test:all` runs these. */
function onServers(title, tests) {
  if (globalThis.DATABASE !== 'sqlite') describe(title, tests);
}

module.exports = {
  onServers,
  failQueries,
  gate,
  until,
  addRules,
  captureErrors,
  create,
  createFile,
  createPublished,
  defineIndex,
  docs,
  listen,
  publish,
  queriesOf,
  reset,
  rows,
  settled,
  subscribe,
  summarize,
  update,
  useMiddleware,
  useStrapi,
  watch,
};
