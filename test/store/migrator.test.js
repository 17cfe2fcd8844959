const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { DatabaseMigrator } = require('strapi-plugin-ripple/store');
const { dump, indexes, useStores } = require('../support/store');

const { file, open } = useStores();
const STORE = JSON.stringify(require.resolve('strapi-plugin-ripple/store'));
const OPTIONS = indexes('parent>things');

function setUp(patches, options) {
  fs.mkdirSync(file('patches'));
  for (const [name, body] of Object.entries(patches)) {
    const source = `exports.patch = (db) => {
      const things = require(${STORE}).JsonTable.createAndInit(db, 'things', ${JSON.stringify(OPTIONS)});
      ${body}
    };`;
    fs.writeFileSync(file(`patches/${name}`), body.includes('export') ? body : source);
  }
  const store = open(file());
  const things = store.createAndInitJsonTable('things', OPTIONS);
  things.create([{ log: [] }, { parent: 1 }]);
  return { store, things, migrator: new DatabaseMigrator(store.db, file('patches'), options) };
}

const note = (text) => `things.addAt(1, 'log', '${text}');`;

test('patches run in the order of their versions, within the range, after a backup', async () => {
  const patches = {
    '2026-01-01_v1.10.0.patch.js': note('1.10'),
    '2026-31-01_v1.2.0.patch.js': note('1.2'),
    '2025-01-01_v1.0.0.patch.js': note('1.0'),
    '2027-01-01_v2.0.0.patch.cjs': note('2.0'),
    'README.md': 'export',
  };
  const { things, migrator } = setUp(patches, { backupDirPath: file('backups') });
  const applied = [];
  await migrator.applyPatches(await migrator.getPatches('1.0.0', '1.10.0'), ({ version }) =>
    applied.push(version),
  );
  expect([applied, migrator.getCurrentVersion()]).toEqual([['1.2.0', '1.10.0'], '1.10.0']);
  const [backup] = fs.readdirSync(file('backups'));
  expect(
    open(file(`backups/${backup}`))
      .createJsonTable('things')
      .getAt(1, 'log'),
  ).toEqual([]);
  await migrator.applyPatches(await migrator.getPatches());
  expect(things.getAt(1, 'log')).toEqual(['1.2', '1.10', '2.0']);
});

test.each([
  [`${note('x')} db.exec('CREATE TABLE extra (a)'); throw new Error('boom');`, 'boom'],
  ['things.deleteById(1);', 'would point to entry 1'],
  ['exports.patch = async () => {};', 'must be synchronous'],
  ['exports.other = 1;', 'must be a function'],
])('a failed patch leaves the database as it was: %s', async (body, message) => {
  const { store, migrator } = setUp({ '2026-01-01_v1.0.0.patch.js': body });
  const before = dump(store);
  const onApplied = jest.fn();
  await expect(migrator.applyPatches(await migrator.getPatches(), onApplied)).rejects.toThrow(
    new RegExp(`v1.0.0.patch.js" was not applied: .*${message}`),
  );
  expect([dump(store), store.db.pragma('foreign_keys', { simple: true })]).toEqual([before, 1]);
  expect(onApplied).not.toHaveBeenCalled();
});

test('a patch may break links on its way', async () => {
  const { things, migrator } = setUp({
    '2026-01-01_v1.0.0.patch.js': "things.setAt(2, 'parent', 9); things.createWithId({ id: 9 });",
  });
  await migrator.applyPatches(await migrator.getPatches());
  expect(things.getAt(2, 'parent')).toBe(9);
});

test('two runs at once apply a patch once', async () => {
  const { things, migrator } = setUp({ '2026-01-01_v1.0.0.patch.js': note('once') });
  const patches = await migrator.getPatches();
  const runs = await Promise.allSettled([
    migrator.applyPatches(patches),
    migrator.applyPatches(patches),
  ]);
  expect(runs[1].reason.message).toContain('Another process');
  await expect(migrator.applyPatches(patches)).rejects.toThrow('at version 1.0.0 already');
  expect(things.getAt(1, 'log')).toEqual(['once']);
});

test('a patch that is named wrongly is not passed over', async () => {
  const { migrator } = setUp({ 'v1.0.patch.js': '' });
  await expect(migrator.getPatches()).rejects.toThrow('"v1.0.patch.js" must be named like');
  await expect(migrator.getPatches('1')).rejects.toThrow('semantic version');
});

test('a patch can be an ES module that prepares asynchronously', () => {
  const { store } = setUp({
    '2026-01-01_v1.0.0.patch.mjs': `let name = await Promise.resolve('early');
      export async function beforePatch() { name = await Promise.resolve('prepared'); }
      export function patch(db) { db.exec('CREATE TABLE ' + name + ' (a)'); }`,
  });
  const script = `const { DatabaseMigrator, JsonTableDb } = require(${STORE});
    const migrator = new DatabaseMigrator(JsonTableDb.open('store.db').db, 'patches', { printStatus: true });
    migrator.getPatches().then((patches) => migrator.applyPatches(patches));`;
  const printed = execFileSync(process.execPath, ['-e', script], {
    cwd: file('.'),
    encoding: 'utf8',
  });
  expect([printed, store.tableExists('prepared')]).toEqual([
    'Applied 2026-01-01_v1.0.0.patch.mjs\n',
    true,
  ]);
});
