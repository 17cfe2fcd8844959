const { range } = require('lodash');
const {
  create,
  createFile,
  docs,
  publish,
  queriesOf,
  rows,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { MOVIE, NOTE, PERSON } = require('../support/schema');

useStrapi();

const statements = async (work) =>
  (await queriesOf(work)).map(({ sql }) => sql.replace(/\d+/g, '0')).sort();

test('a write that no registration can see makes no extra query', async () => {
  const image = (await createFile('image')).id;
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { cast: [{ actor: ada.id }] });
  async function unseenWrites() {
    const note = await create(NOTE, { seo: { description: 'a', image } }, { populate: 'seo' });
    await update(NOTE, note, { seo: { id: note.seo.id, description: 'b' } });
    await rows(NOTE).updateMany({ data: { name: 'x' } });
    await docs(NOTE).delete({ documentId: note.documentId });
    await update(PERSON, ada, { bio: 'x', directed: { connect: [], disconnect: [] } });
    await rows(PERSON).update({ where: { name: 'Ada' }, data: { bio: 'y' } });
    await rows(PERSON).updateMany({ data: { bio: 'z' } });
    await update(MOVIE, film, { slug: 'x' });
  }
  const alone = await statements(unseenWrites);

  watch(MOVIE, ['seo.image', 'cast.actor', 'directors'], {
    fields: { 'cast.actor': ['name'], directors: ['name'] },
  });
  expect(await statements(unseenWrites)).toEqual(alone);
});

test('a rename adds one query per link of the path', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  await create(MOVIE, { cast: [{ actor: ada.id }] });
  const rename = (name) => queriesOf(() => update(PERSON, ada, { name }));
  const alone = await rename('a');

  const options = { fields: { 'cast.actor': ['name'] } };
  const [films, sameAgain] = [
    watch(MOVIE, ['cast.actor'], options),
    watch(MOVIE, ['cast.actor'], options),
  ];

  // On PostgreSQL, the update's own answer also saves Strapi one.
  const saved = globalThis.DATABASE.startsWith('postgres') ? 1 : 0;
  expect((await rename('b')).length - alone.length).toBe(1 - saved);
  expect([await films.take(), await sameAgain.take()]).toMatchObject([[{}], [{}]]);
});

test("a republish takes the same number of Ripple's queries however many films it reaches", async () => {
  const ada = await create(PERSON, { name: 'Ada' }, { status: 'published' });
  const films = watch(MOVIE, ['', 'cast.actor', 'directors'], {
    causedBy: { includeDiffs: true, includeBeforeState: true },
  });
  const counts = [];
  for (const more of [1, 8]) {
    for (const i of range(more)) {
      await create(
        MOVIE,
        { year: i, directors: [ada.documentId], cast: [{ actor: ada.documentId }] },
        { status: 'published' },
      );
    }
    await update(PERSON, ada, { name: `Ada ${more}` });
    await films.take();
    // Strapi's own queries grow with the number of components that link to her.
    counts.push((await queriesOf(() => publish(PERSON, ada))).filter(isRipples).length);
  }
  expect((await films.take()).map(({ affected }) => affected.length)).toEqual([9, 9]);
  expect(counts[0]).toBeGreaterThan(0);
  expect(counts[1]).toBe(counts[0]);
});

test('nothing scans a whole table', async () => {
  const insert = (table, items) => strapi.db.connection.batchInsert(table, items, 400);
  const idsOf = (table) => strapi.db.getConnection(table).pluck('id');
  const many = range(4000);
  await insert(
    'persons',
    many.map((i) => ({ document_id: `p${i}` })),
  );
  await insert(
    'movies',
    many.map((i) => ({ document_id: `m${i}`, locale: 'en' })),
  );
  await insert(
    'components_film_roles',
    many.map(() => ({ character: 'x' })),
  );
  const [people, movies, roles] = [
    await idsOf('persons'),
    await idsOf('movies'),
    await idsOf('components_film_roles'),
  ];
  await insert(
    'movies_cmps',
    many.map((i) => ({
      entity_id: movies[i],
      cmp_id: roles[i],
      component_type: 'film.role',
      field: 'cast',
      order: 1,
    })),
  );
  await insert(
    'components_film_roles_actor_lnk',
    many.map((i) => ({ role_id: roles[i], person_id: people[i] })),
  );
  const large = [
    'persons',
    'movies',
    'components_film_roles',
    'movies_cmps',
    'components_film_roles_actor_lnk',
  ];
  if (globalThis.DATABASE !== 'sqlite') {
    const analyze = globalThis.DATABASE === 'mariadb' ? 'analyze table ??' : 'analyze ??';
    for (const table of large) await strapi.db.connection.raw(analyze, [table]);
  }
  const films = watch(MOVIE, ['cast.actor']);

  const queries = await queriesOf(async () => {
    await update(PERSON, { documentId: 'p7' }, { name: 'x' });
    await docs(PERSON).delete({ documentId: 'p8' });
    await rows('film.role').delete({ where: { id: roles[9] } });
  });

  expect(await films.take()).toHaveLength(3);
  const onLargeTables = queries
    .filter(isRipples)
    .filter(({ sql }) => !/address|persons_cmps/.test(sql));
  expect(onLargeTables.length).toBeGreaterThan(8);
  for (const query of onLargeTables)
    expect({ ...query, scans: await scansOf(query) }).toEqual({ ...query, scans: [] });
});

// Strapi quotes its aliases.
const isRipples = ({ sql }) => / (t|o0)\s/.test(sql);

/** Steps of the query plan that read a whole table, or an index that matches most of one. */
async function scansOf({ sql, bindings }) {
  const explain = (prefix) =>
    strapi.db.connection.raw(`${prefix} ${sql.replace(/\$\d+/g, '?')}`, bindings);
  if (globalThis.DATABASE === 'sqlite') {
    const steps = (await explain('explain query plan')).map(({ detail }) => detail);
    return steps.filter((step) =>
      /^SCAN (?!json_each)|AUTOMATIC|\((field|component_type)=/.test(step),
    );
  }
  if (globalThis.DATABASE === 'mariadb') {
    return (await explain('explain'))[0].filter(
      ({ type, rows: count }) => ['ALL', 'index'].includes(type) || count > 100,
    );
  }
  const steps = (await explain('explain')).rows.map((row) => row['QUERY PLAN']);
  return steps.filter((step) => /Seq Scan|_field_idx|_component_type_idx/.test(step));
}

if (globalThis.DATABASE.startsWith('postgres')) {
  test('a connection that has lost its prepared statements, as behind a pooler, loses no change', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const film = await create(MOVIE, { cast: [{ actor: ada.id }] });
    const { take } = watch(MOVIE, ['cast.actor']);
    const { pool } = strapi.db.connection.client;
    const onEach = (sql) =>
      Promise.all([...pool.free, ...pool.used].map(({ resource }) => resource.query(sql)));
    const prepared = async () =>
      (await onEach('select name from pg_prepared_statements')).flatMap(({ rows: found }) => found);
    async function renameOften() {
      for (const n of range(20)) await update(PERSON, ada, { name: `Name ${n}` });
      expect((await take()).map(({ idsAffected }) => idsAffected)).toEqual(
        range(20).map(() => [film.id]),
      );
    }
    await renameOften();
    expect(await prepared()).not.toEqual([]);
    await onEach('deallocate all');
    await renameOften();
  });
}

if (globalThis.DATABASE === 'sqlite') {
  test('the statements that Ripple adds to an update are prepared once', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    await create(MOVIE, { cast: [{ actor: ada.id }] });
    watch(MOVIE, ['cast.actor']);
    await queriesOf(() => update(PERSON, ada, { name: 'Bo' }));
    const prepare = jest.spyOn(strapi.db.connection.client.pool.free[0].resource, 'prepare');
    const queries = await queriesOf(() => update(PERSON, ada, { name: 'Cy' }));
    const own = (texts) => texts.filter((text) => / as __(t|holder)_0/.test(text));
    expect(own(queries.map(({ sql }) => sql))).toHaveLength(2);
    expect([prepare.mock.calls.length > 0, own(prepare.mock.calls.flat())]).toEqual([true, []]);
  });
}
