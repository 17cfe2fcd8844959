const { range } = require('lodash');
const { create, docs, queriesOf, rows, update, useStrapi, watch } = require('../support/harness');
const { COUNTRY, GENRE, MOVIE, PERSON, STUDIO } = require('../support/schema');

useStrapi();

async function filmWithDirector() {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(
    MOVIE,
    { title: 'Alien', directors: [ada.id], cast: [{ character: 'Ash' }] },
    { populate: 'cast' },
  );
  return { ada, film };
}

test.each([
  [
    'update',
    () => rows(PERSON).update({ where: { directed: { title: 'Alien' } }, data: { name: 'x' } }),
    'afterUpdate',
  ],
  [
    'updateMany',
    () => rows(PERSON).updateMany({ where: { name: 'Ada' }, data: { name: 'x' } }),
    'afterUpdate',
  ],
  ['delete', () => rows(PERSON).delete({ where: { name: 'Ada' } }), 'afterDelete'],
  [
    'deleteMany',
    () => rows(PERSON).deleteMany({ where: { directed: { title: 'Alien' } } }),
    'afterDelete',
  ],
  [
    'deleteMany with filters',
    () => rows(PERSON).deleteMany({ filters: { name: 'Ada' } }),
    'afterDelete',
  ],
  ['deleteMany with a search', () => rows(PERSON).deleteMany({ _q: 'Ada' }), 'afterDelete'],
])('%s is reported, and hits only the rows that match', async (_, write, eventType) => {
  const { ada, film } = await filmWithDirector();
  const bystander = await create(PERSON, { name: 'Bob' });
  const films = watch(MOVIE, ['directors']);

  await write();

  expect(await films.take()).toMatchObject([
    { idsAffected: [film.id], causedBy: { eventType, action: 'query', ids: [ada.id] } },
  ]);
  expect(await rows(PERSON).findOne({ where: { id: bystander.id } })).toEqual(bystander);
});

test('createMany reports every row, over several batches', async () => {
  await create(COUNTRY, { name: 'Old' });
  const countries = watch(COUNTRY, ['']);

  await rows(COUNTRY).createMany({ data: range(1200).map(() => ({ name: 'New' })) });

  const created = await rows(COUNTRY).findMany({ where: { name: 'New' }, orderBy: 'id' });
  expect((await countries.take()).map(({ idsAffected }) => idsAffected)).toEqual([
    created.map(({ id }) => id),
  ]);
});

test('the Entity Service is reported', async () => {
  const { ada } = await filmWithDirector();
  const films = watch(MOVIE, ['directors']);

  await strapi.entityService.update(PERSON, ada.id, { data: { name: 'x' } });
  await strapi.entityService.delete(PERSON, ada.id);
  expect((await films.take()).map(({ causedBy }) => causedBy.action)).toEqual(['update', 'delete']);
});

test('a clone is a new entry', async () => {
  const { film } = await filmWithDirector();
  const people = watch(PERSON, ['directed']);

  await docs(MOVIE).clone({ documentId: film.documentId, data: {} });
  expect(await people.take()).toMatchObject([
    { causedBy: { action: 'clone', eventType: 'afterCreate' } },
  ]);
});

test('a direct write to a component is a change of its owner', async () => {
  const { film } = await filmWithDirector();
  const films = watch(MOVIE, [''], { causedBy: { includeDiffs: true } });

  await rows('film.role').update({ where: { id: film.cast[0].id }, data: { character: 'Kane' } });
  expect(await films.take()).toMatchObject([
    { causedBy: { ids: [film.id], diffs: [[{ path: ['cast', 0, 'character'], before: 'Ash' }]] } },
  ]);
});

test('a component that two entries share is a change of both', async () => {
  const { film } = await filmWithDirector();
  const other = await create(MOVIE, { title: 'Brazil' });
  await rows(MOVIE).update({ where: { id: other.id }, data: { cast: [film.cast[0].id] } });
  const films = watch(MOVIE, ['']);

  await update(MOVIE, film, { cast: [{ ...film.cast[0], character: 'Kane' }] });
  expect(await films.summary()).toEqual([
    'afterUpdate Alien en draft',
    'afterUpdate Brazil en draft',
  ]);
});

test('setting publishedAt on a row turns one entry into another', async () => {
  const { ada } = await filmWithDirector();
  const [people, films] = [watch(PERSON, ['']), watch(MOVIE, [''])];

  await rows(PERSON).update({ where: { id: ada.id }, data: { publishedAt: new Date() } });

  expect(await people.summary()).toEqual(['afterCreate Ada published', 'afterDelete Ada draft']);
  expect(await films.summary()).toEqual(['afterUpdate Alien en draft']);
});

test('writes to a link table, and the methods that only link, are reported', async () => {
  const { ada, film } = await filmWithDirector();
  const links = rows(strapi.db.metadata.get(MOVIE).attributes.directors.joinTable.name);
  const [films, people] = [watch(MOVIE, ['directors']), watch(PERSON, ['directed'])];

  for (const write of [
    () => links.deleteMany({ where: { person_id: ada.id } }),
    () => links.create({ data: { person_id: ada.id, movie_id: film.id } }),
    () => rows(MOVIE).updateRelations(film.id, { directors: [] }),
    () => rows(MOVIE).attachRelations(film.id, { directors: [ada.id] }),
  ]) {
    await write();
    expect(await films.summary()).toEqual(['directors afterUpdate Alien en draft']);
    expect(await people.summary()).toEqual(['directed afterUpdate Ada draft']);
  }
});

test('a foreign key written by its column name is reported on both sides', async () => {
  const country = await create(COUNTRY, { name: 'C' });
  await create(STUDIO, { name: 'Fox' });
  const [countries, studios] = [watch(COUNTRY, ['studios']), watch(STUDIO, ['country'])];

  await rows(STUDIO).updateMany({ data: { country_id: country.id } });

  expect(await countries.summary()).toEqual(['studios afterUpdate C published']);
  expect(await studios.summary()).toEqual(['country afterUpdate Fox published']);
});

test("bad writes fail with Strapi's own errors, and leave nothing", async () => {
  const studios = watch(STUDIO, ['', 'partners']);

  await expect(rows(STUDIO).update({ data: {} })).rejects.toThrow(
    'Update requires a where parameter',
  );
  await expect(rows(STUDIO).create({})).rejects.toThrow('Create expects a data object');
  await expect(rows(STUDIO).create({ data: { partners: [999999] } })).rejects.toHaveProperty(
    'message',
    expect.stringMatching(/foreign key/i),
  );

  expect(await rows(STUDIO).count()).toBe(0);
  expect(await studios.take()).toEqual([]);
});

test('Strapi can still undo a row whose links it cannot write', async () => {
  const fox = await create(STUDIO, { name: 'Fox' });
  const studios = watch(STUDIO, ['']);

  const write = () =>
    rows(STUDIO).update({ where: { id: fox.id }, data: { name: 'x', partners: [{}] } });
  await strapi.db.transaction(() => expect(write()).rejects.toThrow('Invalid id'));

  expect(await rows(STUDIO).findMany()).toEqual([fox]);
  expect(await studios.take()).toEqual([]);
});

test('with lifecycles disabled, as in a data transfer, only the Document Service is seen', async () => {
  const studios = watch(STUDIO, ['']);
  strapi.db.lifecycles.disable();
  try {
    await rows(STUDIO).create({ data: { name: 'Imported' } });
    await create(STUDIO, { name: 'Edited' });
  } finally {
    strapi.db.lifecycles.enable();
  }
  expect(await studios.summary()).toEqual(['afterCreate Edited published']);
});

test('any number of entries may link to one, at the same number of queries', async () => {
  const { joinTable } = strapi.db.metadata.get(MOVIE).attributes.genre;
  const insert = (table, items) => strapi.db.connection.batchInsert(table, items, 400);
  async function genreWithFilms(name, count) {
    const genre = await create(GENRE, { name });
    await insert(
      'movies',
      range(count).map((i) => ({ document_id: `${name}${i}`, title: name, locale: 'en' })),
    );
    const ids = await strapi.db
      .getConnection('movies')
      .where({ title: name })
      .orderBy('id')
      .pluck('id');
    await insert(
      joinTable.name,
      ids.map((id, i) => ({ movie_id: id, genre_id: genre.id, movie_ord: i })),
    );
    return { genre, ids };
  }
  const sizes = [
    await genreWithFilms('few', 2),
    await genreWithFilms('some', 600),
    await genreWithFilms('many', 33_000),
  ];
  const films = watch(MOVIE, ['', 'genre'], { causedBy: { includeDiffs: true } });
  watch(STUDIO, ['films.genre']);

  const counts = [];
  for (const { genre, ids } of sizes) {
    const where = { id: genre.id };
    const renaming = await queriesOf(() => rows(GENRE).update({ where, data: { name: 'x' } }));
    expect((await films.take()).map(({ idsAffected }) => idsAffected)).toEqual([ids]);
    const deleting = await queriesOf(() => rows(GENRE).deleteMany({ where }));
    expect((await films.take()).map(({ idsAffected }) => idsAffected)).toEqual([ids, ids]);
    counts.push([renaming.length, deleting.length]);
  }
  expect(counts).toEqual([counts[0], counts[0], counts[0]]);

  await rows(MOVIE).updateMany({ where: { title: 'many' }, data: { year: 1 } });
  expect((await films.take()).map(({ idsAffected }) => idsAffected.length)).toEqual([33_000]);
});
