const {
  create,
  createPublished,
  docs,
  listen,
  publish,
  rows,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { MOVIE, PERSON } = require('../support/schema');

useStrapi();

const ONLY_BEFORE = {
  emitBeforeEvents: true,
  emitAfterCreate: false,
  emitAfterUpdate: false,
  emitAfterDelete: false,
};
const INFERRED = { calculateInferredAttributesChanged: true, includeBeforeState: true };
const typesOf = async (watcher) =>
  (await watcher.take()).map(({ causedBy }) => `${causedBy.eventType} ${causedBy.ids.length}`);

test('they follow entries, not rows', async () => {
  const films = watch(MOVIE, ['', 'directors'], { onSelf: ONLY_BEFORE });

  const film = await create(MOVIE, { title: 'Alien' });
  const { documentId } = film;
  expect(await typesOf(films)).toEqual(['beforeCreate 0']);
  await publish(MOVIE, film);
  expect(await typesOf(films)).toEqual(['beforeCreate 0']);
  await publish(MOVIE, film);
  expect(await films.summary()).toEqual(['beforeUpdate Alien en published']);
  await docs(MOVIE).discardDraft({ documentId });
  expect(await films.summary()).toEqual(['beforeUpdate Alien en draft']);
  await docs(MOVIE).unpublish({ documentId });
  expect(await films.summary()).toEqual(['beforeDelete Alien en published']);
  // With no published version to copy, Strapi only deletes the draft.
  await docs(MOVIE).discardDraft({ documentId });
  expect(await films.summary()).toEqual(['beforeDelete Alien en draft']);
});

test('bulk writes name all their entries', async () => {
  const people = watch(PERSON, [''], { onSelf: ONLY_BEFORE });

  await rows(PERSON).createMany({ data: [{ name: 'a' }, { name: 'a' }, { name: 'b' }] });
  await rows(PERSON).updateMany({ where: { name: 'a' }, data: { bio: 'x' } });
  await rows(PERSON).deleteMany({ where: { name: 'nobody' } });
  await rows(PERSON).deleteMany();
  expect(await typesOf(people)).toEqual(['beforeCreate 0', 'beforeUpdate 2', 'beforeDelete 3']);
});

test.each([
  [
    'an update that has written a component',
    (film) => update(MOVIE, film, { cast: [{ character: 'x' }] }),
  ],
  ['a republish', (film) => publish(MOVIE, film)],
  ['a delete', ({ documentId }) => docs(MOVIE).delete({ documentId })],
  ['a Query Engine write', () => rows(MOVIE).updateMany({ data: { title: 'x' } })],
])('throwing refuses %s, and nothing changes', async (_, write) => {
  const film = await createPublished(MOVIE, { title: 'Alien', cast: [{ character: 'Ash' }] });
  const stored = () => rows(MOVIE).findMany({ populate: ['cast'], orderBy: 'id' });
  const before = await stored();
  const refusal = new Error('No.');
  const films = watch(MOVIE, ['']);
  listen(MOVIE, [''], () => Promise.reject(refusal), { onSelf: ONLY_BEFORE });

  await expect(write(film)).rejects.toBe(refusal);

  expect(await stored()).toEqual(before);
  expect(await films.take()).toEqual([]);
});

test('what a listener adds to the data is written, and reported', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { title: 'Alien' });
  const people = watch(PERSON, ['directed']);
  listen(
    MOVIE,
    [''],
    ({ causedBy }) =>
      Object.assign(causedBy.strapiEvent.params.data, { slug: 's', directors: [ada.id] }),
    { onSelf: ONLY_BEFORE },
  );

  expect(await update(MOVIE, film, { title: 'x' })).toMatchObject({ slug: 's' });
  expect(await people.summary()).toEqual(['directed afterUpdate Ada draft']);
});

test('the inferred state is the state that follows', async () => {
  const [a, b, c] = [await create(PERSON, {}), await create(PERSON, {}), await create(PERSON, {})];
  const data = {
    title: 'Alien',
    year: 1979,
    directors: [a.id, b.id],
    cast: [{ character: 'Ash', actor: a.id }],
  };
  const film = await create(MOVIE, data, { populate: 'cast' });
  const films = watch(MOVIE, [''], {
    onSelf: { emitBeforeUpdate: true },
    causedBy: { ...INFERRED, calculateAttributesChanged: true },
  });

  await update(MOVIE, film, {
    title: 'Aliens',
    year: '1979',
    directors: { connect: [{ id: c.id, position: { before: b.id } }], disconnect: [a.id] },
    cast: [{ character: 'new' }, { id: film.cast[0].id, character: 'Bishop' }],
  });

  const [before, after] = (await films.take()).map(({ causedBy }) => causedBy);
  expect(before.inferredAfterState).toEqual(after.afterState);
  expect(before.beforeState).toEqual(after.beforeState);
  expect(before.inferredAttributesChanged).toEqual(after.attributesChanged);
  expect(before.inferredAttributesChanged).toMatchObject([
    { title: true, year: false, directors: true, cast: true },
  ]);
});

test('a republish infers from the draft', async () => {
  const film = await createPublished(MOVIE, { title: 'Alien', cast: [{ character: 'Ash' }] });
  await update(MOVIE, film, { title: 'Aliens' });
  const films = watch(MOVIE, [''], { onSelf: ONLY_BEFORE, causedBy: INFERRED });

  await publish(MOVIE, film);

  expect((await films.take()).map(({ causedBy }) => causedBy)).toMatchObject([
    {
      beforeState: [{ title: 'Alien', cast: [{ character: 'Ash' }] }],
      inferredAfterState: [{ title: 'Aliens' }],
      inferredAttributesChanged: [{ title: true, cast: false }],
    },
  ]);
});

test('status, locale and fields apply to them', async () => {
  const film = await create(MOVIE, { title: 'Alien' });
  const [published, french, titles] = [
    { status: 'published' },
    { locale: 'fr' },
    { fields: { '': ['title'] } },
  ].map((options) => watch(MOVIE, [''], { onSelf: ONLY_BEFORE, ...options }));

  await update(MOVIE, film, { slug: 'a' });
  await update(MOVIE, film, { title: 'b' });

  expect([await typesOf(published), await typesOf(french), await typesOf(titles)]).toEqual([
    [],
    [],
    ['beforeUpdate 1'],
  ]);
});
