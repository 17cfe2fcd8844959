const fs = require('node:fs');
const path = require('node:path');
const { Worker } = require('node:worker_threads');
const Database = require('better-sqlite3');
const { chunk, range } = require('lodash');
const { NO_DRIFT, raw } = require('../support/cards');
const H = require('../support/harness');
const { COUNTRY, STUDIO } = require('../support/schema');

const { defineIndex, settled, until } = H;
const [SMALL, MEDIUM, LARGE] = [50, 51, 600];

H.useStrapi();

const fileOf = (name) => path.join(strapi.dirs.app.root, `.ripple/indexes/0/${name}.live.db`);

/** Indexes of studios, all of which follow the name of one country. */
async function studios(count, names = ['studios']) {
  const { id } = await H.rows(COUNTRY).create({ data: { name: 'Old' } });
  const rowOf = (n) => ({ document_id: `s${n}`, country_id: id, published_at: new Date() });
  for (const some of chunk(range(count), 500)) await raw('studios').insert(some.map(rowOf));
  const indexes = names.map((name) =>
    defineIndex(name, {
      source: STUDIO,
      populate: 'country',
      map: ({ country }) => ({ country: country.name }),
      search: 'country',
    }),
  );
  await settled();
  const posts = jest.spyOn(Worker.prototype, 'postMessage');
  let renames = 0;
  const startRename = () =>
    H.rows(COUNTRY).update({ where: { id }, data: { name: `New${(renames += 1)}` } });
  const renamedIn = (index) => index.count({ search: `New${renames}` });

  /** @returns The thread that wrote it, if one did. */
  async function rename() {
    posts.mockClear();
    await startRename();
    await settled();
    for (const index of indexes) expect(await renamedIn(index)).toBe(count);
    return posts.mock.contexts[posts.mock.calls.findIndex(([order]) => order.outcomes)];
  }
  return { indexes, rename, startRename, renamedIn };
}

test('a small change is never left to a thread', async () => {
  const { rename } = await studios(SMALL);
  await rename();
  expect(Worker.prototype.postMessage).not.toHaveBeenCalled();
});

test('medium changes of all indexes share one thread, which is replaced if it dies', async () => {
  const { indexes, rename } = await studios(MEDIUM, ['one', 'two']);
  const first = await until(rename);
  await rename();
  expect(Worker.prototype.postMessage.mock.contexts.map((one) => one === first)).toEqual([
    true,
    true,
  ]);
  await first.terminate();
  expect(await rename()).toBeUndefined();
  expect((await until(rename)) === first).toBe(false);
  for (const index of indexes) expect(await index.verify()).toEqual(NO_DRIFT);
});

test('an index that the shared thread cannot write holds up no other, and catches up', async () => {
  const { indexes, rename, startRename, renamedIn } = await studios(MEDIUM, ['one', 'two']);
  await until(rename);
  H.captureErrors();
  const file = new Database(fileOf('one')).exec('BEGIN IMMEDIATE');
  await startRename();
  await expect(settled()).rejects.toThrow(/"one" cannot catch up.*locked/);
  expect(await Promise.all(indexes.map(renamedIn))).toEqual([0, MEDIUM]);
  file.close();
  await rename();
});

describe.each([MEDIUM, LARGE])('a change of %i entries reaches an index', (count) => {
  const removeAll = (file) => ['', '-wal', '-shm'].map((suffix) => fs.rmSync(file + suffix));

  test.each([
    ['deleted', removeAll],
    ['replaced by an older one', (file, old) => (removeAll(file), fs.writeFileSync(file, old))],
  ])('whose file has been %s under it', async (_, meddle) => {
    const { rename } = await studios(count);
    const reader = new Database(fileOf('studios'), { readonly: true });
    const old = reader.serialize();
    reader.close();
    await until(rename);
    const warn = jest.spyOn(strapi.log, 'warn');
    meddle(fileOf('studios'), old);
    await rename();
    expect(warn.mock.calls).toEqual([[expect.stringContaining('deleted or replaced')]]);
  });
});
