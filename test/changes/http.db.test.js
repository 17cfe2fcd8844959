const {
  create,
  createPublished,
  listen,
  rows,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { allow, serve } = require('../support/http');
const { COUNTRY, FOLDER, HOMEPAGE, MOVIE, PERSON, STUDIO } = require('../support/schema');
const { errors } = require('@strapi/utils');

useStrapi({ packages: ['@strapi/plugin-graphql'] });

let http;
beforeAll(async () => (http = await serve()));

const PEOPLE = `/content-manager/collection-types/${PERSON}`;
const FILMS = `/content-manager/collection-types/${MOVIE}`;

async function castAndFilms() {
  const [ada, bob] = [
    await createPublished(PERSON, { name: 'Ada' }),
    await createPublished(PERSON, { name: 'Bob' }),
  ];
  const [a, b] = [ada.documentId, bob.documentId];
  const alien = await createPublished(MOVIE, {
    title: 'Alien',
    directors: [a, b],
    cast: [{ character: 'Ash', actor: a }],
  });
  const brazil = await createPublished(MOVIE, { title: 'Brazil', directors: [b] });
  await createPublished(MOVIE, { title: 'Casino' });
  return { ada, bob, alien, brazil };
}

describe('the admin panel', () => {
  test('saving and publishing name the editor', async () => {
    const { ada } = await castAndFilms();
    const films = watch(MOVIE, ['cast.actor']);

    await http.admin('PUT', `${PEOPLE}/${ada.documentId}`, { name: 'Ada L.' });
    const actor = {
      type: 'admin',
      id: http.admin.id,
      documentId: expect.any(String),
      name: 'Test Editor',
    };
    const [saved] = await films.take();
    expect(saved).toMatchObject({
      affected: [{ status: 'draft' }],
      causedBy: { action: 'update' },
    });
    expect(saved.causedBy.actor).toEqual(actor);

    await http.admin('POST', `${PEOPLE}/${ada.documentId}/actions/publish`, { name: 'Ada K.' });
    expect(await films.take()).toMatchObject([
      { affected: [{ status: 'draft' }], causedBy: { action: 'update', actor } },
      {
        affected: [{ status: 'published' }],
        causedBy: { action: 'publish', eventType: 'afterUpdate', actor },
      },
    ]);
  });

  test('a form that is sent back untouched reports nothing; an edited component has its old value', async () => {
    const { alien } = await castAndFilms();
    const address = `${FILMS}/${alien.documentId}`;
    const { data } = await http.admin('GET', address);
    const untouched = { connect: [], disconnect: [] };
    const form = (character) => ({
      title: 'Alien',
      poster: null,
      directors: untouched,
      cast: [{ id: data.cast[0].id, character, actor: untouched }],
    });
    const films = watch(MOVIE, ['', 'directors', 'cast.actor'], {
      causedBy: { includeDiffs: true },
    });

    await http.admin('POST', `${address}/actions/publish`, form('Ash'));
    expect(await films.take()).toEqual([]);

    await http.admin('PUT', address, form('Kane'));
    expect(await films.take()).toMatchObject([
      { causedBy: { diffs: [[{ path: ['cast', 0, 'character'], before: 'Ash' }]] } },
    ]);

    await http.admin('POST', `${address}/actions/discard`, {});
    expect(await films.take()).toMatchObject([
      { causedBy: { action: 'discardDraft', diffs: [[{ after: 'Ash' }]] } },
    ]);
  });

  test('bulk actions report every affected entry', async () => {
    const { ada, bob } = await castAndFilms();
    const body = { documentIds: [ada.documentId, bob.documentId] };
    await update(PERSON, bob, { name: 'Robert' });
    const films = watch(MOVIE, ['directors', 'cast.actor']);

    await http.admin('POST', `${PEOPLE}/actions/bulkPublish`, body);
    expect(await films.summary()).toEqual([
      'directors afterUpdate Alien en published',
      'directors afterUpdate Brazil en published',
    ]);

    await http.admin('POST', `${PEOPLE}/actions/bulkUnpublish`, body);
    expect([...new Set(await films.summary())]).toEqual([
      'cast.actor afterDelete Alien en published',
      'directors afterDelete Alien en published',
      'directors afterDelete Brazil en published',
    ]);

    await http.admin('POST', `${PEOPLE}/actions/bulkDelete`, body);
    expect([...new Set(await films.summary())]).toEqual([
      'cast.actor afterDelete Alien en draft',
      'directors afterDelete Alien en draft',
      'directors afterDelete Brazil en draft',
    ]);
  });

  test('a single type is reported', async () => {
    const homepage = watch(HOMEPAGE, ['']);
    await http.admin('POST', `/content-manager/single-types/${HOMEPAGE}/actions/publish`, {
      name: 'Home',
    });
    expect(await homepage.summary()).toEqual([
      'afterCreate new draft',
      'afterCreate new published',
    ]);
  });

  test("a before listener's ValidationError is answered with 400", async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    listen(PERSON, [''], () => Promise.reject(new errors.ValidationError('Locked.')), {
      onSelf: { emitBeforeUpdate: true },
    });

    await expect(http.admin('PUT', `${PEOPLE}/${ada.documentId}`, { name: 'x' })).rejects.toThrow(
      /400.*Locked/,
    );
  });
});

describe('the Content API', () => {
  test('REST writes name the token', async () => {
    const { ada } = await castAndFilms();
    const films = watch(MOVIE, ['cast.actor'], { status: 'published' });

    await http.token('PUT', `/api/persons/${ada.documentId}`, { data: { name: 'Ada L.' } });
    await http.token('DELETE', `/api/persons/${ada.documentId}`);

    const actor = { type: 'token', id: http.token.id, documentId: null, name: 'importer' };
    const causes = (await films.take()).map(({ causedBy }) => causedBy);
    expect(causes).toMatchObject([{ eventType: 'afterUpdate' }, { eventType: 'afterDelete' }]);
    expect(causes[0].actor).toEqual({ ...actor, documentId: causes[0].actor.documentId });
  });

  test("a user is named, also for a listener's writes, and the public is null", async () => {
    await allow('authenticated', `${STUDIO}.create`);
    await allow('public', `${STUDIO}.create`);
    listen(STUDIO, [''], () => create(COUNTRY, {}));
    const [studios, countries] = [watch(STUDIO, ['']), watch(COUNTRY, [''])];

    await http.member('POST', '/api/studios', { data: {} });
    await http.anonymous('POST', '/api/studios', { data: {} });

    const actors = [
      { type: 'user', id: http.member.id, documentId: expect.any(String), name: 'member' },
      null,
    ];
    expect((await studios.take()).map(({ causedBy }) => causedBy.actor)).toEqual(actors);
    expect((await countries.take()).map(({ causedBy }) => causedBy.actor)).toEqual(actors);
  });

  test('GraphQL mutations are reported', async () => {
    const { ada } = await castAndFilms();
    const films = watch(MOVIE, ['cast.actor']);

    const query = `mutation { updatePerson(documentId: "${ada.documentId}", data: { name: "Ada L." }) { name } }`;
    expect(await http.token('POST', '/graphql', { query })).toEqual({
      data: { updatePerson: { name: 'Ada L.' } },
    });

    expect(await films.take()).toMatchObject([
      {
        affected: [{ status: 'draft' }, { status: 'published' }],
        causedBy: { actor: { type: 'token' } },
      },
    ]);
  });
});

describe('the Media Library', () => {
  function upload(text, { path = '/upload', fields = {} } = {}) {
    const form = new FormData();
    form.append('files', new Blob([text], { type: 'text/plain' }), 'poster.txt');
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    return (path.startsWith('/api') ? http.token : http.admin)('POST', path, form);
  }

  test('a replaced file keeps its URL and is reported; so is a deleted one', async () => {
    const [file] = await upload('one');
    await createPublished(MOVIE, { title: 'Alien', poster: file.id });
    await create(MOVIE, { title: 'Brazil', seo: { image: file.id } });
    const films = watch(MOVIE, ['poster', 'seo.image']);
    const users = (eventType) => [
      `poster ${eventType} Alien en draft`,
      `poster ${eventType} Alien en published`,
      `seo.image ${eventType} Brazil en draft`,
    ];

    const replaced = await upload('two', { path: `/upload?id=${file.id}` });
    expect(replaced).toMatchObject({ url: file.url, size: file.size });
    expect(await films.summary()).toEqual(users('afterUpdate'));

    await http.admin('DELETE', `/upload/files/${file.id}`);
    expect(await films.summary()).toEqual(users('afterDelete'));
  });

  test('a file uploaded into an entry is reported for that entry', async () => {
    const film = await create(MOVIE, { title: 'Alien' });
    const films = watch(MOVIE, ['poster']);

    await upload('one', {
      path: '/api/upload',
      fields: { ref: MOVIE, refId: film.id, field: 'poster' },
    });
    expect(await films.summary()).toEqual(['poster afterCreate Alien en draft']);
  });

  test('moving files and folders, which Strapi does in raw SQL, is reported', async () => {
    const folder = async (name) => (await http.admin('POST', '/upload/folders', { name })).data;
    const [outer, inner] = [await folder('outer'), await folder('inner')];
    const [file] = await upload('one');
    await create(MOVIE, { title: 'Alien', poster: file.id });
    const [films, folders] = [watch(MOVIE, ['poster.folder.parent']), watch(FOLDER, ['children'])];
    const posters = watch(MOVIE, ['poster']);

    await http.admin('POST', '/upload/actions/bulk-move', {
      fileIds: [file.id],
      destinationFolderId: inner.id,
    });
    expect(await films.summary()).toEqual(['poster.folder.parent afterUpdate Alien en draft']);
    expect(await posters.take()).toHaveLength(1);

    for (const move of [
      () => http.admin('PUT', `/upload/folders/${inner.id}`, { name: 'inner', parent: outer.id }),
      () =>
        http.admin('POST', '/upload/actions/bulk-move', {
          folderIds: [inner.id],
          destinationFolderId: null,
        }),
    ]) {
      await move();
      expect(await films.summary()).toEqual(['poster.folder.parent afterUpdate Alien en draft']);
      expect(await folders.take()).toMatchObject([{ idsAffected: [outer.id] }]);
      expect(await posters.take()).toHaveLength(1);
    }
    expect(await rows(FOLDER).count()).toBe(2);
  });
});
