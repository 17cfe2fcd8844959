const { AsyncLocalStorage } = require('node:async_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const { range } = require('lodash');
const {
  create,
  createPublished,
  defineIndex,
  docs,
  listen,
  onServers,
  publish,
  queriesOf,
  rows,
  settled,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { COUNTRY, MOVIE, PERSON, STUDIO } = require('../support/schema');

useStrapi();

const elsewhere = AsyncLocalStorage.snapshot();

/**
 * Runs `second` while the transaction of `first` is open, and commits that a moment later. SQLite
 * makes `second` wait for the connection, the servers for a lock or not at all.
 */
async function overlap(first, second) {
  let written;
  const hasWritten = new Promise((resolve) => (written = resolve));
  const open = strapi.db.transaction(async () => {
    await first();
    written();
    await sleep(250);
  });
  await Promise.all([open, Promise.race([hasWritten, open]).then(second)]);
  await settled();
}

test('a write that undoes a concurrent one is reported', async () => {
  const fox = await create(STUDIO, { name: 'Fox' });
  const studios = watch(STUDIO, [''], { causedBy: { includeDiffs: true } });

  await overlap(
    () => update(STUDIO, fox, { name: 'x' }),
    () => update(STUDIO, fox, { name: 'Fox' }),
  );

  const diffs = (await studios.take()).flatMap(({ causedBy }) => causedBy.diffs[0]);
  expect(diffs.map(({ before, after }) => `${before} > ${after}`).sort()).toEqual([
    'Fox > x',
    'x > Fox',
  ]);
});

test('the same holds inside a component', async () => {
  const film = await create(MOVIE, { cast: [{ character: 'Ash' }] }, { populate: 'cast' });
  const rename = (character) => () =>
    update(MOVIE, film, { cast: [{ id: film.cast[0].id, character }] });
  const films = watch(MOVIE, [''], { causedBy: { includeDiffs: true } });

  await overlap(rename('x'), rename('Ash'));

  const diffs = (await films.take()).flatMap(({ causedBy }) => causedBy.diffs[0]);
  expect(diffs.map(({ before, after }) => `${before} > ${after}`).sort()).toEqual([
    'Ash > x',
    'x > Ash',
  ]);
});

test('a film that gains a link while the far end is being renamed ends up with the new name', async () => {
  const country = await create(COUNTRY, { name: 'Old' });
  const ada = await create(PERSON, { address: { country: country.id } });
  const film = await create(MOVIE, {});
  let copy;
  listen(MOVIE, ['directors.address.country'], async () => {
    const { directors } = await docs(MOVIE).findOne({
      documentId: film.documentId,
      populate: 'directors.address.country',
    });
    copy = directors[0]?.address.country.name;
  });

  await overlap(
    () => update(COUNTRY, country, { name: 'New' }),
    () => update(MOVIE, film, { directors: [ada.id] }),
  );
  expect(copy).toBe('New');
});

test('deleting an entry reaches one that has just linked to it', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { title: 'Alien' });
  const films = watch(MOVIE, ['directors']);

  await overlap(
    () => update(MOVIE, film, { directors: [ada.id] }),
    () => docs(PERSON).delete({ documentId: ada.documentId }),
  );
  expect(await films.summary()).toEqual([
    'directors afterDelete Alien en draft',
    'directors afterUpdate Alien en draft',
  ]);
});

test('an entry hears that it has lost a target that it had just claimed', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const [first, second] = [
    await create(STUDIO, { name: 'First' }),
    await create(STUDIO, { name: 'Second' }),
  ];
  const studios = watch(STUDIO, ['staff']);

  await overlap(
    () => update(STUDIO, first, { staff: [ada.id] }),
    () => update(STUDIO, second, { staff: [ada.id] }),
  );
  expect(await studios.summary()).toEqual([
    'staff afterUpdate First published',
    'staff afterUpdate First published',
    'staff afterUpdate Second published',
  ]);
});

test('updateMany still claims a row for one caller only', async () => {
  await create(STUDIO, { name: 'free' });
  watch(STUDIO, ['']);
  const counts = [];
  const claim = (name) => async () =>
    counts.push((await rows(STUDIO).updateMany({ where: { name: 'free' }, data: { name } })).count);

  await overlap(claim('a'), claim('b'));
  expect(counts).toEqual([1, 0]);
});

test('many writes at once, more than the pool has connections, are each reported once', async () => {
  const people = [];
  for (const i of range(30)) {
    people.push(await create(PERSON, { name: 'old' }));
    await create(MOVIE, { title: `F${i}`, cast: [{ actor: people[i].id }] });
  }
  const films = watch(MOVIE, ['cast.actor']);

  await Promise.all(people.map((person) => update(PERSON, person, { name: 'new' })));
  expect(await films.summary()).toEqual(
    range(30)
      .map((i) => `cast.actor afterUpdate F${i} en draft`)
      .sort(),
  );
});

test('republishes that run side by side in one transaction report only what differs', async () => {
  const people = [];
  for (const i of range(4)) {
    people.push(await createPublished(PERSON, { name: 'old' }));
    await createPublished(MOVIE, {
      title: `F${i}`,
      cast: people.map(({ documentId }) => ({ actor: documentId })),
    });
  }
  await update(PERSON, people[3], { name: 'new' });
  const films = watch(MOVIE, ['', 'cast.actor']);

  await strapi.db.transaction(() => Promise.all(people.map((person) => publish(PERSON, person))));
  expect(await films.summary()).toEqual(['cast.actor afterUpdate F3 en published']);
});

onServers('beside a transaction that has read already', () => {
  const diffsIn = async (watched) =>
    (await watched.take()).flatMap(({ causedBy }) =>
      causedBy.diffs[0].map(({ before, after }) => `${before} > ${after}`),
    );

  async function between(other, own) {
    await strapi.db.transaction(async () => {
      await rows(STUDIO).count();
      await elsewhere(other);
      await own();
    });
  }

  test('a Query Engine write to a component is seen to be undone', async () => {
    const film = await create(MOVIE, { cast: [{ character: 'Ash' }] }, { populate: 'cast' });
    const [{ id }] = film.cast;
    const films = watch(MOVIE, [''], { causedBy: { includeDiffs: true } });
    await between(
      () => rows('film.role').update({ where: { id }, data: { character: 'ASH' } }),
      () => update(MOVIE, film, { cast: [{ id, character: 'Ash' }] }),
    );
    expect(await diffsIn(films)).toEqual(['Ash > ASH', 'ASH > Ash']);
  });

  test('the second of two equal bulk updates reports nothing', async () => {
    const { id } = await create(STUDIO, { name: 'A' });
    const studios = watch(STUDIO, [''], { causedBy: { includeDiffs: true } });
    const rename = () => rows(STUDIO).updateMany({ where: { id }, data: { name: 'B' } });
    await between(rename, rename);
    expect(await diffsIn(studios)).toEqual(['A > B']);
  });

  test('only reads carry a locking clause, as MySQL 8 demands', async () => {
    const fox = await create(STUDIO, { name: 'A' });
    defineIndex('studios', { source: STUDIO });
    const rename = (name) => () => update(STUDIO, fox, { name });
    const queries = await queriesOf(() => between(rename('B'), rename('C')));
    const inserts = queries.filter(({ sql }) => /^insert.*ripple_journal/.test(sql));
    expect(inserts.length).toBeGreaterThan(1);
    expect(inserts.filter(({ sql }) => sql.includes('share mode'))).toEqual([]);
  });

  test('the loser of a deadlock writes nothing afterwards', async () => {
    const [fox, ada] = [await create(STUDIO, { name: 'A' }), await create(PERSON, {})];
    const studios = watch(STUDIO, [''], {
      causedBy: { includeDiffs: true },
      fields: { '': ['name'] },
    });
    const write = (data) => rows(STUDIO).update({ where: { id: fox.id }, data });
    let other;
    const first = strapi.db.transaction(async () => {
      // MySQL gives up the transaction that has written less.
      await rows(COUNTRY).createMany({ data: range(50).map(() => ({ name: 'x' })) });
      await strapi.db.queryBuilder(PERSON).select('id').where({ id: ada.id }).forUpdate().execute();
      other = Promise.allSettled([elsewhere(() => write({ name: 'Other', staff: [ada.id] }))]);
      await sleep(400);
      await write({ name: 'First' });
    });
    const outcomes = [...(await Promise.allSettled([first])), ...(await other)];
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    const winner = outcomes[0].status === 'fulfilled' ? 'First' : 'Other';
    expect((await rows(STUDIO).findOne({ where: { id: fox.id } })).name).toBe(winner);
    expect(await diffsIn(studios)).toEqual([`A > ${winner}`]);
  });
});
