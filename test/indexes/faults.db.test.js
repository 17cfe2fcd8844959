const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const Database = require('better-sqlite3');
const fc = require('fast-check');
const { NO_DRIFT } = require('../support/cards');
const { createCluster } = require('../support/cluster');
const { onServers, until } = require('../support/harness');
const { seeded } = require('../support/store');

let cluster, app;
beforeAll(async () => {
  cluster = await createCluster();
  app = await cluster.start();
  await app('seed');
  await app('settled');
});
afterAll(() => cluster.remove());

/** Every index is right, the sink agrees, and the listener has heard of every commit. */
async function expectWhole(...instances) {
  for (const instance of instances) await instance('pause');
  for (const instance of instances) {
    await instance('settled');
    expect(await instance('verify')).toEqual(NO_DRIFT);
  }
  const log = cluster.readLog();
  const heard = new Set(log.flatMap(({ values = [] }) => values));
  const committed = await instances[0]('committed');
  expect(committed.filter((value) => !heard.has(value))).toEqual([]);
  expect(log.filter(({ crash }) => crash)).toEqual([]);
  const sent = new Map(
    log.flatMap(({ records = [] }) => records.map((record) => [record.documentId, record])),
  );
  const records = await instances[0]('records');
  expect(records).toHaveLength(20);
  expect(records.map(({ documentId }) => sent.get(documentId))).toEqual(records);
  return committed.length;
}

const commits = async (instance) => (await instance('committed')).length;

test(
  'SIGKILL at random moments of writes, refreshes and rebuilds loses nothing',
  async () => {
    for (const delay of fc.sample(fc.noBias(fc.integer({ min: 150, max: 900 })), seeded(4))) {
      await app('start');
      await sleep(delay);
      await app.kill();
      app = await cluster.start();
    }
    expect(await expectWhole(app)).toBeGreaterThan(10);
  },
  seeded(4).numRuns * 30_000,
);

test('nor does a lost database connection', async () => {
  await app.kill();
  app = await cluster.start();
  await app('start');
  for (let round = 0; round < 3; round += 1) {
    const before = await commits(app);
    await until(async () => (await commits(app)) > before + 2);
    if (cluster.proxy) {
      cluster.proxy.cut(true);
      await sleep(300);
      cluster.proxy.cut(false);
    } else await app('dropPool', 300);
    await until(() => commits(app).catch(() => false));
  }
  await expectWhole(app);
});

test('a store that cannot be written fails no save, says so, and catches up', async () => {
  const file = new Database(path.join(cluster.appDir, '.ripple/indexes/0/cards.live.db'));
  file.exec('BEGIN IMMEDIATE');
  await app('write', 1_000_000);
  await expect(app('settled')).rejects.toThrow('locked');
  expect(await app('status')).toMatchObject({
    ready: true,
    error: expect.stringContaining('locked'),
    lag: 1,
  });
  file.close();
  await expectWhole(app);
});

onServers('two instances', () => {
  test('handle each event once between them, and one takes over when the other is killed', async () => {
    await app.kill();
    const [first, second] = await Promise.all([cluster.start(), cluster.start()]);
    const from = cluster.readLog().length;
    const before = await commits(first);
    await Promise.all([first('start'), second('start')]);
    await until(async () => (await commits(first)) > before + 40);
    await expectWhole(first, second);
    const ids = cluster
      .readLog()
      .slice(from)
      .flatMap(({ id }) => id ?? []);
    expect(new Set(ids).size).toBe(ids.length);
    expect(await first('records')).toEqual(await second('records'));

    await Promise.all([first('start'), second('start')]);
    await sleep(300);
    const { by } = cluster.readLog().findLast(({ id }) => id);
    const [victim, survivor] = by === first.label ? [first, second] : [second, first];
    await victim.kill();
    await sleep(300);
    await expectWhole(survivor);
    app = survivor;
  });
});

test('a process that does not have the definitions still journals its writes', async () => {
  const script = await cluster.start('bare');
  await script('write', 2_000_001);
  await script.kill();
  await expectWhole(app);
  expect(await app('committed')).toContain(`${script.label}-2000001`);
});

test('a shutdown delivers what is waiting', async () => {
  await app('write', 3_000_000);
  await app('shutDown');
  expect(cluster.readLog().flatMap(({ values = [] }) => values)).toContain(`${app.label}-3000000`);
});
