/* global document */
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { promisify } = require('node:util');
const { WebExtractor } = require('strapi-plugin-ripple/extract');
const { until } = require('../support/harness');
const { servePages } = require('../support/pages');
const { useStores } = require('../support/store');

const { file } = useStores();
let site;
beforeAll(async () => {
  site = await servePages({
    '/rendered': `<script>fetch('/data').then((r) => r.text()).then((text) => { document.body.innerHTML = '<h1>' + text + '</h1>'; });</script><body>`,
    '/data': (_, response) => setTimeout(() => response.end('From a script'), 100),
    '/steps': `<p>one</p><button onclick="setTimeout(() => document.querySelector('p').outerHTML = '<p id=two>two</p>', 50)">Next</button>`,
    '/plain': '<div>Nothing here</div>',
    '/never': () => {},
    '/spin': '<h1>Spin</h1><script>setTimeout(() => { for (;;); })</script>',
    '/loop': (request, response) => response.writeHead(302, { location: `${request.url}1` }).end(),
  });
});
afterAll(() => site.close());

const heading = {
  name: 'heading',
  extractor: { extract: () => document.querySelector('h1')?.textContent },
};
const linesOf = (directory, name) =>
  fs.readFileSync(path.join(directory, name), 'utf8').split('\n').filter(Boolean);

async function run(urls, rules, options, destDir = file('out')) {
  let progress;
  await new WebExtractor(urls, rules, destDir, { maxConcurrency: 2, ...options }).execute(
    (step) => (progress = step),
  );
  const { directory } = progress;
  const json = (name) => linesOf(directory, name).map((line) => JSON.parse(line));
  return {
    progress,
    directory,
    data: () => json('data.json'),
    errors: () => json('errors.json'),
    unmatched: () => linesOf(directory, 'no-rule-match-urls.txt'),
  };
}

test('reads a file as people save it, and sorts pages into data, unmatched and errors', async () => {
  const lines = [
    `${site.host}/rendered`,
    '',
    JSON.stringify({ url: site.url('/plain?../../x'), id: 7 }),
    site.url('/gone'),
    site.url('/loop?'),
    'ftp://x',
  ];
  fs.writeFileSync(file('urls.txt'), `\ufeff${lines.join('\r\n')}`);
  const { progress, directory, data, errors, unmatched } = await run(file('urls.txt'), heading);
  expect(progress).toMatchObject({ total: 5, completed: 5, matched: 1, unmatched: 1, failed: 3 });
  expect(data()).toMatchObject([
    { url: lines[0], name: 'heading', data: 'From a script', requestStrategy: 'networkIdle' },
  ]);
  expect(unmatched()).toEqual([site.url('/plain?../../x')]);
  expect(
    errors()
      .map(({ errorType }) => errorType)
      .sort(),
  ).toEqual(['HttpError', 'LimitError', 'RefusedError']);
  expect(fs.readdirSync(path.join(directory, 'screenshots'))).toEqual(
    Array(2).fill(expect.stringMatching(/^[\w-]+_1\.png$/)),
  );
  expect(
    fs.readFileSync(path.join(directory, data()[0].screenshots[0])).subarray(1, 4).toString(),
  ).toBe('PNG');
});

test('tries rules in order, and runs a chain with a click, a jump and a template', async () => {
  const init = jest.fn();
  const absent = {
    extractor: {
      beforeExtract: (page) => page.waitFor('#absent', { timeout: 50 }),
      extract: () => 'wrong',
    },
  };
  const chain = {
    init,
    dataTemplate: () => ({ texts: [] }),
    extractor: [
      {
        beforeExtract: () => ({ nextExctractorIndex: 2 }),
        extract(data, { tag }) {
          return { tag, texts: [...data.texts, document.querySelector('p').textContent] };
        },
      },
      { extract: () => null },
      {
        async beforeExtract(page) {
          await page.click('button');
          await page.waitFor('#two');
          return { screenshot: true };
        },
        extractPuppeteer: async (page, data) => ({
          ...data,
          texts: [...data.texts, await page.$eval('p', (p) => p.textContent)],
        }),
        afterExtract: ({ tag, texts }) => `${tag}: ${texts}`,
      },
    ],
  };
  const { data, directory } = await run(
    [{ url: site.url('/steps'), tag: 'T' }],
    [heading, absent, chain],
    { useIdForScreenshotName: true },
  );
  const [{ id, ...line }] = data();
  expect(line).toMatchObject({
    data: 'T: one,two',
    screenshots: [1, 2].map((n) => `screenshots/${id}_${n}.png`),
  });
  expect(init.mock.calls).toEqual([[{ destDir: directory }]]);
});

test('a page that hangs, or a browser that dies, fails that URL only', async () => {
  const crash = {
    extractor: {
      beforeExtract: async (page, url) =>
        void (
          url.endsWith('?crash') &&
          (page.browser().process().kill('SIGKILL'), await page.waitFor('#never'))
        ),
    },
  };
  const urls = ['/never', '/spin', '/plain?crash', '/rendered'].map(site.url);
  const { data, errors } = await run(urls, [crash, heading], {
    maxConcurrency: 4,
    pageTimeoutMs: 4000,
    urlTimeoutMs: 8000,
    output: { screenshot: false },
  });
  expect(data()).toMatchObject([{ url: urls[3], screenshots: [] }]);
  const types = Object.fromEntries(errors().map(({ url, errorType }) => [url, errorType]));
  expect(types).toEqual({
    [urls[0]]: 'TimeoutError',
    [urls[1]]: 'TimeoutError',
    [urls[2]]: expect.any(String),
  });
});

test('the command takes a folder of rules, and adds to an earlier run', async () => {
  const first = await run([site.url('/rendered')], heading);
  fs.appendFileSync(path.join(first.directory, 'data.json'), '{"cut off');
  fs.mkdirSync(file('rules'));
  fs.writeFileSync(file('rules/__off.js'), 'throw new Error("disabled");');
  fs.writeFileSync(
    file('rules/b.js'),
    'module.exports = { name: "b", extractor: { extract: () => "b" } };',
  );
  fs.writeFileSync(
    file('rules/a.mjs'),
    'export default { name: "a", extractor: { extract: () => "a" } };',
  );
  fs.writeFileSync(file('urls.txt'), site.url('/plain'));
  const flags = [
    '-u',
    file('urls.txt'),
    '-d',
    first.directory,
    '-r',
    file('rules'),
    '-c',
    '1',
    '-n',
    '-t',
    '9000',
    '-h',
    'true',
    '-i',
    '-x',
    '--json',
  ];
  const { stdout } = await promisify(execFile)(process.execPath, [
    require.resolve('../../dist/server/cli/main'),
    'extract',
    ...flags,
  ]);
  expect(JSON.parse(stdout)).toMatchObject({ matched: 1, directory: first.directory });
  const lines = linesOf(first.directory, 'data.json');
  expect([lines.length, JSON.parse(lines[2])]).toMatchObject([3, { name: 'a', screenshots: [] }]);
});

test('mistakes are named before anything is visited', async () => {
  fs.writeFileSync(file('urls.txt'), `${site.url('/plain')}\n{"url":`);
  await expect(run(file('urls.txt'), heading)).rejects.toThrow(/Line 2 of .* is not valid JSON/);
  await expect(run([], { extractor: { extrct() {} } })).rejects.toThrow(
    'Did you mean "extractor.extract"?',
  );
  await expect(run([], heading, { executablePath: file('none') })).rejects.toThrow('no browser at');
  expect(fs.existsSync(file('out'))).toBe(false);
});

test('no browser outlives a process that is killed', async () => {
  const script = `const { WebExtractor } = require(${JSON.stringify(require.resolve('strapi-plugin-ripple/extract'))});
    const beforeExtract = (page) => (console.log(String(page.browser().process().pid)), new Promise(() => {}));
    new WebExtractor([${JSON.stringify(site.url('/plain'))}], { extractor: { beforeExtract } }, 'out').execute();`;
  const child = spawn(process.execPath, ['-e', script], { cwd: file('.') });
  const pid = Number((await once(child.stdout, 'data'))[0]);
  const isRunning = () =>
    promisify(execFile)('ps', ['-o', 'stat=', '-p', pid]).then(
      ({ stdout }) => !stdout.startsWith('Z'),
      () => false,
    );
  expect(await isRunning()).toBe(true);
  child.kill('SIGKILL');
  await until(async () => !(await isRunning()));
});
