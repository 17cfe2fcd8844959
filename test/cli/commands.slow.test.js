const fs = require('node:fs');
const os = require('node:os');
const { until } = require('../support/harness');
const { client, registerAdmin } = require('../support/http');
const { createSite, runCommand } = require('../support/site');

const site = createSite();
afterAll(() => site.remove());

const env = { ...process.env, ROLE: 'cli' };
const run = (...args) => runCommand(site.directory, args, { env });
async function json(...args) {
  const { status, stdout } = await run(...args, '--json');
  return [status, JSON.parse(stdout)];
}

test('--help works anywhere, and the rest says where to run it', async () => {
  const help = await runCommand(os.tmpdir(), ['--help']);
  expect([help.status, help.stdout]).toEqual([
    0,
    expect.stringMatching(/status[^]*verify[^]*import/),
  ]);
  expect(await runCommand(os.tmpdir(), ['status'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('root folder of a Strapi project'),
  });
  expect(await runCommand(os.tmpdir(), ['verfy'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean verify?'),
  });
});

test('with no server, it builds, finds drift and repairs it', async () => {
  expect(await run('rebuild')).toMatchObject({
    status: 0,
    stdout: 'movie-cards: rebuilt, 4 records, 0 failed\n',
  });
  site.sql("update persons set name = 'Raw' where name = 'John Hurt'");
  expect(await json('verify')).toMatchObject([
    1,
    { 'movie-cards': { missing: [], stale: [{}, {}] } },
  ]);
  expect(await run('verify', '--repair')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('2 stale; repaired'),
  });
  expect(await json('verify', 'cards')).toEqual([
    2,
    { error: expect.stringContaining('Did you mean "movie-cards"?') },
  ]);
});

test('store tables go in and out', async () => {
  const imported = await runCommand(site.directory, ['import', 'notes', '-'], {
    env,
    input: '{"slug":"a"}\n\x1b[2J\n{"slug":"a"}',
  });
  expect([imported.status, imported.stdout]).toEqual([
    1,
    expect.stringMatching(/^1 inserted.* 2 bad[^]*Line 3: .*already has/),
  ]);
  expect(imported.stdout).not.toContain('\x1b');
  expect(await run('export', 'notes')).toMatchObject({
    status: 0,
    stdout: '{"slug":"a","id":1}\n',
  });
  expect(await json('export', 'notes')).toEqual([2, { error: expect.stringContaining('a file') }]);
});

test('beside a server, it looks at that server’s copy and takes none of its deliveries', async () => {
  const origin = await site.start({ ROLE: 'server' });
  const admin = await registerAdmin(origin);
  const titles = async () =>
    (await admin('GET', '/ripple/indexes/movie-cards/records')).results.map(
      ({ record }) => record.title,
    );
  expect(await client(origin)('GET', '/_health')).toBe('');

  site.sql("update movies set title = 'Repaired' where title = 'Alien'");
  expect(await json('verify', '--repair')).toMatchObject([0, { 'movie-cards': { stale: [{}] } }]);
  expect(await titles()).toContain('Repaired');
  site.sql("update movies set title = 'Rebuilt' where title = 'Aliens'");
  expect((await run('rebuild', 'movie-cards')).status).toBe(0);
  expect(await titles()).toContain('Rebuilt');
  expect(fs.readdirSync(site.file('.ripple/indexes'))).toEqual(['0']);

  fs.writeFileSync(site.file('cdn-is-down'), '');
  await admin('POST', '/content-manager/collection-types/api::movie.movie', { title: 'New' });
  await until(async () => (await admin('GET', '/ripple/overview')).health.parked === 1);
  expect((await run('status')).stdout).toMatch(/movie-cards +ready +5 [^]*0 waiting, 1 parked/);
  fs.rmSync(site.file('cdn-is-down'));
  await admin('PUT', '/ripple/paused', { id: 'listener:purge-cdn', paused: true });
  expect(await json('retry')).toEqual([0, { retried: 1 }]);
  expect(fs.existsSync(site.file('purged.log'))).toBe(false);
  await admin('PUT', '/ripple/paused', { id: 'listener:purge-cdn', paused: false });
  await until(() => fs.existsSync(site.file('purged.log')));
  expect(fs.readFileSync(site.file('purged.log'), 'utf8')).toMatch(/^server \S+\n$/);

  await admin('PUT', '/ripple/paused', { id: 'index:movie-cards', paused: true });
  expect(await json('verify')).toEqual([1, { 'movie-cards': null }]);
}, 180_000);
