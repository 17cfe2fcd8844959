const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { JsonTableDb } = require('strapi-plugin-ripple/store');
const { ValidationError } = require('strapi-plugin-ripple/store/error');

/** Gives each test of the file stores and a folder of its own, and removes them afterwards. */
function useStores() {
  let directory;
  let opened = [];
  afterEach(() => {
    for (const store of opened) store.close();
    if (directory) fs.rmSync(directory, { recursive: true, force: true });
    [directory, opened] = [undefined, []];
  });
  const file = (name = 'store.db') => {
    directory ??= fs.mkdtempSync(path.join(os.tmpdir(), 'ripple-store-'));
    return path.join(directory, name);
  };
  const open = (place = ':memory:', options) => {
    opened.push(JsonTableDb.open(place, options));
    return opened.at(-1);
  };
  const table = (options, entries = []) => {
    const created = open().createAndInitJsonTable('things', options);
    created.create(entries);
    return created;
  };
  return { file, open, table };
}

/** Field indexes in short: `'year'`, `'tags[]'`, `'owner>people'`, `'pets[]>animals'`. */
function indexes(...specs) {
  const fieldIndexes = specs.map((spec) => {
    if (typeof spec !== 'string') return spec;
    const [, field, array, target] = /^(.*?)(\[\])?(?:>(.*))?$/.exec(spec);
    return { field, array: Boolean(array), relation: target ? { target } : undefined };
  });
  return { fieldIndexes };
}

/** Expects a `ValidationError` with this code, and a message that matches. */
function refused(work, code, message) {
  let error;
  try {
    work();
  } catch (thrown) {
    error = thrown;
  }
  expect(() => {
    throw error ?? new Error('It was not refused.');
  }).toThrow(message);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.code).toBe(code);
  return error;
}

const idsOf = (table, query) => table.find({ ...query, populateFields: false }).results;

/** Every row of every SQL table, and the schema. */
function dump({ db }) {
  const schema = db.prepare('SELECT type, name, sql FROM sqlite_schema ORDER BY name').all();
  const rowsOf = (name) => db.prepare(`SELECT * FROM "${name.replaceAll('"', '""')}"`).all();
  return schema.map((part) => ({ ...part, rows: part.type === 'table' && rowsOf(part.name) }));
}

/** SQLite's plan for the last query that `work` makes on a table with `debug: ['query']`. */
function planOf({ db }, work) {
  const log = jest.spyOn(console, 'log').mockImplementation(() => {});
  try {
    work();
    const [, sql, ...values] = log.mock.calls.at(-1);
    const steps = db.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...values);
    return steps.map(({ detail }) => detail).join('\n');
  } finally {
    log.mockRestore();
  }
}

const seeded = (runs) => ({
  seed: Number(process.env.RIPPLE_SEED ?? 2026),
  numRuns: (runs * Number(process.env.RIPPLE_RUNS ?? 8)) / 8,
});

module.exports = { dump, idsOf, indexes, planOf, refused, seeded, useStores };
