const { once } = require('node:events');
const http = require('node:http');
const { json } = require('node:stream/consumers');
const ts = require('typescript');
const { createPublished, docs, rows, settled, update, useStrapi } = require('../support/harness');
const { examplesIn } = require('../support/markdown');
const { MOVIE, PERSON } = require('../support/schema');

useStrapi();

test('the recipes work as they are printed', async () => {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    requests.push([request.url, await json(request)]);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  Object.assign(process.env, { MEILI_URL: origin, PURGE_URL: `${origin}/purge` });
  for (const { code } of examplesIn('docs/recipes.md', 'ts')) {
    const compiled = ts.transpile(code, { module: 'commonjs', target: 'es2022' });
    new Function('require', 'exports', compiled)(require, {});
  }

  const ridley = await createPublished(PERSON, { name: 'R. Scott' });
  const { documentId } = await createPublished(MOVIE, {
    title: 'Alien',
    directors: [ridley.documentId],
  });
  await settled();
  const after = async (write) => {
    requests.length = 0;
    await write();
    await settled();
    return Object.fromEntries(requests);
  };
  const purge = { tags: [`film-${documentId}-en`] };

  expect(
    await after(() => update(PERSON, ridley, { name: 'Ridley Scott' }, { status: 'published' })),
  ).toEqual({
    '/indexes/films/documents?primaryKey=id': [
      {
        id: `${documentId}-en`,
        documentId,
        locale: 'en',
        title: 'Alien',
        directors: ['Ridley Scott'],
      },
    ],
    '/purge': purge,
  });
  const slugs = (await rows(MOVIE).findMany()).map(({ slug }) => slug);
  expect(slugs).toEqual(['alien-ridley-scott', 'alien-ridley-scott']);

  expect(await after(() => docs(MOVIE).unpublish({ documentId }))).toEqual({
    '/indexes/films/documents/delete-batch': [`${documentId}-en`],
    '/purge': purge,
  });
  server.close();
});
