const fs = require('node:fs');
const { extractLinks } = require('strapi-plugin-ripple/extract');
const { createApp } = require('../support/app');
const { create, docs, gate, settled, update } = require('../support/harness');
const { servePages } = require('../support/pages');
const { MOVIE, NOTE } = require('../support/schema');

let app, site, inner, links, hold, isDown;
const redirect = (to) => (_, response) => response.writeHead(302, { location: to() }).end();
const define = () => {
  links = extractLinks(strapi, 'sites', {
    source: MOVIE,
    field: 'body.text',
    allowHosts: [site.host],
    maxBytes: 1_000_000,
  });
};
const start = () => app.start({ ripple: { config: { directory: '../data' } } });
const body = (...urls) => urls.map((text) => ({ __component: 'block.text', text }));
const visitsOf = (path) => site.requests.filter((one) => one === path).length;

beforeAll(async () => {
  // Stands for the inside of a network: it is on loopback, and not among the allowed hosts.
  inner = await servePages({ '/': 'Secret' });
  site = await servePages({
    '/film': `<title>Plain</title><meta property="og:title" content="Alien &lt;b&gt;"><meta name="description" content="In space">
      <meta property="og:image" content="/poster.png"><link rel="canonical" href="javascript:alert(1)">`,
    '/slow': (_, response) => hold.pass().then(() => response.end('<title>Slow</title>')),
    '/moved': redirect(() => '/film'),
    '/inward': redirect(() => inner.url('/')),
    '/to-file': redirect(() => 'file:///nothing'),
    '/by-script': `<script>setTimeout(() => location = '${inner.url('/')}', 50)</script>`,
    '/nosy': `<title>Nosy</title><img src="${inner.url('/')}"><iframe src="https://${inner.host}/"></iframe><script>
      fetch('${inner.url('/')}'); new WebSocket('ws://${inner.host}'); open('${inner.url('/')}');
      new Worker(URL.createObjectURL(new Blob(["fetch('${inner.url('/')}')"]))); alert(1)</script>`,
    '/zip': (_, response) =>
      response
        .writeHead(200, { 'content-type': 'application/zip', 'content-disposition': 'attachment' })
        .end('PK'),
    '/flaky': (_, response) =>
      response
        .writeHead(isDown ? 503 : 200, { 'content-type': 'text/html' })
        .end('<title>Up</title>'),
    '/huge': 'x'.repeat(2_000_000),
  });
  app = await createApp();
  await start();
  await create(MOVIE, { title: 'Earlier', body: body(site.url('/film')) });
  define();
});

afterAll(async () => {
  await app.remove();
  site.close();
  inner.close();
});

test('a URL ends as a stored preview, and is visited once however many have it', async () => {
  await settled();
  const second = await create(
    MOVIE,
    { title: 'Second', body: body(` ${site.url('/film')} `) },
    { status: 'published' },
  );
  await settled();
  const result = await links.get(site.url('/film'));
  expect(result).toEqual({
    url: site.url('/film'),
    outcome: 'ok',
    data: {
      title: 'Alien <b>',
      description: 'In space',
      image: site.url('/poster.png'),
      canonical: null,
    },
    screenshots: [expect.stringMatching(/data.links.sites.[0-9a-f]{64}_1\.png$/)],
    error: null,
    visitedAt: expect.any(String),
  });
  expect([visitsOf('/film'), fs.existsSync(result.screenshots[0])]).toEqual([1, true]);
  expect(await links.usedBy(site.url('/film'))).toContainEqual({
    documentId: second.documentId,
    locale: 'en',
    status: 'published',
  });
  await links.refresh(site.url('/film'));
  expect(visitsOf('/film')).toBe(2);
});

test('nothing reaches a host that is not allowed, by any way', async () => {
  const outcomes = {
    [inner.url('/')]: 'refused',
    [site.url('/inward')]: 'refused',
    [site.url('/by-script')]: 'refused',
    [site.url('/to-file')]: 'refused',
    'file:///nothing': 'refused',
    [site.url('/nosy')]: 'ok',
    [site.url('/moved')]: 'ok',
    [site.url('/zip')]: 'noMatch',
    [site.url('/huge')]: 'failed',
    [site.url('/gone')]: 'failed',
  };
  await create(MOVIE, { title: 'Tricks', body: body(...Object.keys(outcomes)) });
  await settled();
  const { results } = await links.list();
  expect((await links.list({ outcome: 'failed' })).results.map(({ error }) => error)).toEqual([
    'The page answered 404.',
    'The page loads more than 1000000 bytes.',
  ]);
  expect(Object.fromEntries(results.map(({ url, outcome }) => [url, outcome]))).toMatchObject(
    outcomes,
  );
  expect(inner.connections()).toBe(0);
});

test('a save does not wait, a restart finishes the visit, and an unused result is dropped', async () => {
  hold = gate();
  const film = await create(MOVIE, { title: 'Slow', body: body(site.url('/slow')) });
  await hold.reached;
  expect(await links.get(site.url('/slow'))).toBeNull();
  await app.stop();
  hold.open();
  const [before, refusals] = [visitsOf('/film'), visitsOf('/inward')];
  await start();
  define();
  await settled();
  const { outcome, screenshots } = await links.get(site.url('/slow'));
  expect([outcome, visitsOf('/film')]).toEqual(['ok', before]);
  // What was refused is judged again, by the hosts that are allowed now.
  expect(visitsOf('/inward')).toBeGreaterThan(refusals);
  await update(MOVIE, film, { body: [] });
  await settled();
  expect([await links.get(site.url('/slow')), fs.existsSync(screenshots[0])]).toEqual([
    null,
    false,
  ]);
});

test('a preview has no credentials, and outlasts a failed visit', async () => {
  const url = `http://user:secret@${site.host}/flaky`;
  await create(MOVIE, { title: 'Flaky', body: body(url) });
  await settled();
  isDown = true;
  await links.refresh(url);
  const { outcome, data, screenshots } = await links.get(url);
  expect([outcome, fs.existsSync(screenshots[0])]).toEqual(['failed', true]);
  expect(data).toMatchObject({ title: 'Up', canonical: site.url('/flaky') });
});

test.each([
  ['no-such-folder', 'Cannot read the folder of rules'],
  [[], 'There is no rule'],
])('the rules %j are refused', (rules, message) => {
  expect(() => extractLinks(strapi, 'x', { source: MOVIE, field: 'title', rules })).toThrow(
    message,
  );
});

test('a result past its age is visited again', async () => {
  const notes = extractLinks(strapi, 'notes', {
    source: NOTE,
    field: 'seo.description',
    allowHosts: [site.host],
    maxAgeDays: 1e-9,
    screenshots: false,
  });
  await docs(NOTE).create({ data: { seo: { description: site.url('/film') } } });
  await settled();
  const { visitedAt } = await notes.get(site.url('/film'));
  await settled();
  expect((await notes.get(site.url('/film'))).visitedAt > visitedAt).toBe(true);
});

test('a field that is not text is refused', () => {
  expect(() => extractLinks(strapi, 'x', { source: MOVIE, field: 'year' })).toThrow(
    'does not hold text',
  );
  expect(() => extractLinks(strapi, 'x', { source: MOVIE, field: 'seo.descriptoin' })).toThrow(
    'Did you mean "description"?',
  );
});
