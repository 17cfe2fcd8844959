const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { indexes, useStores } = require('../support/store');

const { file, open } = useStores();
const OPTIONS = { ...indexes('tags[]'), key: 'name', search: 'name', history: true };

function start(body, nodeOptions = []) {
  const script = `const { JsonTableDb } = require(${JSON.stringify(require.resolve('strapi-plugin-ripple/store'))});
    const store = JsonTableDb.open(${JSON.stringify(file())});
    const things = store.createAndInitJsonTable('things', ${JSON.stringify(OPTIONS)});
    (async () => { ${body} })();`;
  const child = spawn(process.execPath, [...nodeOptions, '-e', script], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  return { child, done: once(child, 'close').then(([code]) => ({ code, output })) };
}

test('four processes that create one file and count in it lose no update', async () => {
  const body = `store.runInTransaction(() => things.getByKey('counter') ?? things.create({ name: 'counter' }));
    const settings = store.document('settings', { n: 0 });
    for (let i = 0; i < 300; i += 1) {
      things.incrementAt('counter', 'n');
      store.runInTransaction(() => things.update({ ...things.getById(1), m: (things.getAt(1, 'm') ?? 0) + 1 }));
      settings.update(({ n }) => ({ n: n + 1 }));
    }`;
  const results = await Promise.all([1, 2, 3, 4].map(() => start(body).done));
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  const store = open(file());
  expect(store.createJsonTable('things', OPTIONS).getAll()).toEqual([
    { id: 1, name: 'counter', n: 1200, m: 1200 },
  ]);
  expect(store.document('settings', {}).get()).toEqual({ n: 1200 });
});

test('a killed process loses no committed entry, and leaves no half of a call', async () => {
  const body = `for (;;) {
    const from = things.countAll();
    things.create(Array.from({ length: 50 }, (_, n) => ({ name: 'w ' + (from + n), tags: [1, 2] })));
    require('node:fs').writeSync(1, (from + 50) + '\\n');
  }`;
  for (const delay of [0, 7, 19, 43, 90]) {
    const { child, done } = start(body);
    await once(child.stdout, 'data');
    setTimeout(() => child.kill('SIGKILL'), delay);
    const committed = Number((await done).output.trim().split('\n').at(-1));
    const store = open(file());
    const things = store.createJsonTable('things', OPTIONS);
    const total = things.countAll();
    expect([committed, committed + 50]).toContain(total);
    expect(things.count({ filters: { tags: 2 }, search: 'w' })).toBe(total);
    expect(store.stats().tables[0].versions).toBe(total);
    expect(store.db.pragma('integrity_check', { simple: true })).toBe('ok');
    store.close();
  }
});

test('import, iteration, updateAll and export work on more data than fits in the heap', async () => {
  const body = `async function* lines() {
      for (let n = 0; n < 20000; n += 1) yield JSON.stringify({ name: 'n' + n, text: 'x'.repeat(4000) }) + '\\n';
    }
    const plain = store.createAndInitJsonTable('plain');
    const { inserted } = await plain.importFromJsonFile(lines());
    const { updated } = plain.updateAll((entry) => { entry.seen = true; });
    let [iterated, bytes] = [0, 0];
    for (const entry of plain.iteratorAll()) iterated += entry.seen;
    for await (const chunk of plain.createExportReadableStream()) bytes += chunk.length;
    console.log(inserted + ' ' + updated + ' ' + iterated + ' ' + Math.floor(bytes / 1e7));`;
  expect(await start(body, ['--max-old-space-size=40']).done).toEqual({
    code: 0,
    output: '20000 20000 20000 8\n',
  });
});
