const {
  create,
  createPublished,
  docs,
  publish,
  rows,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { MOVIE, PERSON, SAMPLE } = require('../support/schema');

useStrapi();

const EVERYTHING = { causedBy: { includeDiffs: true, calculateAttributesChanged: true } };
const ref = ({ id, documentId }) => ({ id, documentId, locale: null, status: 'draft' });
const causeOf = async (watcher) => {
  const events = await watcher.take();
  expect(events).toHaveLength(1);
  return events[0].causedBy;
};

describe('diffs', () => {
  test('an edit inside a nested component has its old value and its place', async () => {
    const film = await create(
      MOVIE,
      { cast: [{ character: 'Ash' }, { character: 'Kane', stunts: [{ scene: 'a' }] }] },
      { populate: 'cast.stunts' },
    );
    const films = watch(MOVIE, [''], EVERYTHING);
    film.cast[0].character = 'Bishop';
    film.cast[1].stunts[0].scene = 'b';

    await update(MOVIE, film, { cast: film.cast });

    expect((await causeOf(films)).diffs).toEqual([
      [
        { path: ['cast', 0, 'character'], before: 'Ash', after: 'Bishop' },
        { path: ['cast', 1, 'stunts', 0, 'scene'], before: 'a', after: 'b' },
      ],
    ]);
  });

  test('reordered relations show as the fewest moves', async () => {
    const people = [await create(PERSON, {}), await create(PERSON, {}), await create(PERSON, {})];
    const [a, b, c] = people.map(ref);
    const film = await create(MOVIE, { directors: [a.id, b.id, c.id] });
    const films = watch(MOVIE, ['directors'], EVERYTHING);

    await update(MOVIE, film, {
      directors: { connect: [{ id: c.id, position: { start: true } }] },
    });

    const moved = [{ item: c, from: 2, to: 0 }];
    expect((await causeOf(films)).diffs).toEqual([
      [{ path: ['directors'], before: [a, b, c], after: [c, a, b], added: [], removed: [], moved }],
    ]);
  });

  test('reordered components show as a move, also when publishing has renewed their ids', async () => {
    const cast = ['a', 'b', 'c'].map((character) => ({ character }));
    const film = await createPublished(MOVIE, { cast });
    await update(MOVIE, film, { cast: [cast[1], cast[2], cast[0]] });
    const films = watch(MOVIE, [''], EVERYTHING);

    await publish(MOVIE, film);

    expect((await causeOf(films)).diffs).toMatchObject([
      [
        {
          path: ['cast'],
          added: [],
          removed: [],
          moved: [{ item: { character: 'a' }, from: 0, to: 2 }],
        },
      ],
    ]);
  });

  test('a dynamic zone lists the components that came and went', async () => {
    const film = await create(MOVIE, { body: [{ __component: 'block.text', text: 'a' }] });
    const films = watch(MOVIE, [''], EVERYTHING);

    await update(MOVIE, film, {
      body: [{ __component: 'block.quote', text: 'a' }],
      seo: { description: 'd' },
    });

    expect((await causeOf(films)).diffs).toMatchObject([
      [
        { path: ['seo'], before: null, after: { description: 'd', image: null } },
        {
          path: ['body'],
          added: [{ __component: 'block.quote' }],
          removed: [{ __component: 'block.text' }],
        },
      ],
    ]);
  });

  test('a created or deleted entry has the side that exists', async () => {
    const people = watch(PERSON, [''], EVERYTHING);

    const ada = await create(PERSON, { name: 'Ada' });
    const created = await causeOf(people);
    expect(created).toMatchObject({
      diffs: [[{ path: ['name'], before: null, after: 'Ada' }]],
      afterState: [{ name: 'Ada' }],
    });
    expect(created).not.toHaveProperty('beforeState');

    await docs(PERSON).delete({ documentId: ada.documentId });
    const deleted = await causeOf(people);
    expect(deleted).toMatchObject({
      diffs: [[{ path: ['name'], before: 'Ada', after: null }]],
      beforeState: [{ name: 'Ada' }],
    });
    expect(deleted).not.toHaveProperty('afterState');
  });
});

describe('states', () => {
  test('they are whole, though the write named one field', async () => {
    const ada = await create(
      PERSON,
      { name: 'Ada', bio: 'b', address: { city: 'Oslo' } },
      { populate: 'address' },
    );
    await create(MOVIE, { directors: [ada.id] });
    const films = watch(MOVIE, ['directors'], EVERYTHING);

    const { updatedAt } = await update(PERSON, ada, { name: 'Ada L.' });

    const { id, documentId, createdAt } = ada;
    const same = {
      id,
      documentId,
      createdAt,
      locale: null,
      publishedAt: null,
      bio: 'b',
      address: { id: ada.address.id, city: 'Oslo' },
    };
    const cause = await causeOf(films);
    expect(cause.beforeState).toEqual([{ ...same, name: 'Ada', updatedAt: ada.updatedAt }]);
    expect(cause.afterState).toEqual([{ ...same, name: 'Ada L.', updatedAt }]);
    expect(cause.attributesChanged).toEqual([{ name: true, bio: false, address: false }]);
    expect(cause.changedAttributes).toEqual(cause.attributesChanged);
  });

  test('a state set to false stays out, and listeners that ask for nothing get nothing', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const some = watch(PERSON, [''], {
      causedBy: { calculateAttributesChanged: true, includeBeforeState: false },
    });
    const none = watch(PERSON, ['']);

    await update(PERSON, ada, { name: 'x' });

    const basics = [
      'relationPath',
      'collectionUid',
      'ids',
      'entries',
      'eventType',
      'action',
      'actor',
    ];
    expect(Object.keys(await causeOf(none))).toEqual(basics);
    expect(Object.keys(await causeOf(some)).sort()).toEqual(
      [...basics, 'afterState', 'attributesChanged', 'changedAttributes'].sort(),
    );
  });

  test('every type of value is what Strapi returns for it', async () => {
    const data = {
      stringValue: '007',
      textValue: 'it\'s "é" ? 😀',
      richtextValue: '# x',
      emailValue: 'a@example.com',
      integerValue: -3,
      bigintegerValue: '1234567890123',
      floatValue: 0.1,
      decimalValue: 12.5,
      booleanValue: false,
      dateValue: '2024-02-29',
      timeValue: '23:59:01.000',
      datetimeValue: '2024-02-29T23:59:01.123Z',
      timestampValue: '1709251141123',
      jsonValue: { b: [1, null], a: 'x' },
      blocksValue: [{ type: 'paragraph', children: [{ type: 'text', text: 'x' }] }],
    };
    const samples = watch(SAMPLE, [''], EVERYTHING);

    const stored = await rows(SAMPLE).create({ data });
    expect((await causeOf(samples)).afterState).toEqual([stored]);

    await rows(SAMPLE).update({
      where: { id: stored.id },
      data: { ...data, jsonValue: { a: 'x', b: [1, null] } },
    });
    expect(await samples.take()).toEqual([]);
    await rows(SAMPLE).update({ where: { id: stored.id }, data: { booleanValue: true } });
    expect((await causeOf(samples)).diffs).toEqual([
      [{ path: ['booleanValue'], before: false, after: true }],
    ]);
  });

  test('big integers are exact', async () => {
    const [before, after] = ['9007199254740993', '9007199254740992'];
    const sample = await create(SAMPLE, { bigintegerValue: before });
    const samples = watch(SAMPLE, [''], EVERYTHING);

    await update(SAMPLE, sample, { bigintegerValue: before });
    await update(SAMPLE, sample, { bigintegerValue: after });
    expect((await causeOf(samples)).diffs).toEqual([
      [{ path: ['bigintegerValue'], before, after }],
    ]);
  });

  test('strapiEvent is the lifecycle event of the row write', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const people = watch(PERSON, ['']);

    await update(PERSON, ada, { name: 'x' });
    expect((await causeOf(people)).strapiEvent).toMatchObject({
      action: 'afterUpdate',
      model: { uid: PERSON },
      params: { where: { id: ada.id }, data: { name: 'x' } },
      result: { id: ada.id, name: 'x' },
    });
  });
});

describe('private fields', () => {
  const secrets = (n) => ({
    pin: `secret-pin-${n}`,
    address: { city: 'Oslo', doorCode: `secret-code-${n}` },
  });

  test('a change to them is reported, without their names or values', async () => {
    const ada = await create(PERSON, secrets(1));
    const film = await create(MOVIE, { directors: [ada.id] });
    const films = watch(MOVIE, ['', 'directors'], EVERYTHING);

    await update(PERSON, ada, secrets(2));
    await update(MOVIE, film, { notes: 'secret', cast: [{ character: 'Ash', fee: 'secret' }] });

    const events = await films.take();
    expect(events.map(({ causedBy }) => causedBy.diffs[0].length)).toEqual([0, 1]);
    expect(JSON.stringify(events)).not.toMatch(/secret|"(pin|doorCode|notes|fee)"|\$2[aby]\$/);
  });

  test('one that is asked for by name is shown, and no other', async () => {
    const ada = await create(PERSON, secrets(1));
    const people = watch(PERSON, [''], { ...EVERYTHING, fields: { '': ['address.doorCode'] } });

    await update(PERSON, ada, secrets(2));

    const cause = await causeOf(people);
    expect(cause.diffs).toEqual([
      [{ path: ['address', 'doorCode'], before: 'secret-code-1', after: 'secret-code-2' }],
    ]);
    expect(cause.afterState[0].address).toMatchObject({ city: 'Oslo', doorCode: 'secret-code-2' });
    expect(cause.afterState[0]).not.toHaveProperty('pin');
  });

  test('naming their component does not reveal them', async () => {
    const ada = await create(PERSON, secrets(1));
    const people = watch(PERSON, [''], { ...EVERYTHING, fields: { '': ['address'] } });

    await update(PERSON, ada, secrets(2));
    expect(JSON.stringify(await causeOf(people))).not.toMatch(/secret/);
  });
});

test('with fields, only those attributes and the links on the path count', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { title: 'Alien', cast: [{ actor: ada.id }] });
  const films = watch(MOVIE, ['cast.actor'], { ...EVERYTHING, fields: { 'cast.actor': ['name'] } });

  await update(PERSON, ada, { bio: 'x' });
  expect(await films.take()).toEqual([]);
  await update(PERSON, ada, { name: 'Ada L.', bio: 'y' });
  expect(await causeOf(films)).toMatchObject({
    diffs: [[{ path: ['name'] }]],
    beforeState: [{ bio: 'x' }],
  });
  await update(MOVIE, film, { cast: [] });
  expect(await films.summary()).toEqual(['cast.actor afterUpdate Alien en draft']);
});
