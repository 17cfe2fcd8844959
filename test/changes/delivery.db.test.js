const { setTimeout: sleep } = require('node:timers/promises');
const { ripple } = require('strapi-plugin-ripple');
const {
  captureErrors,
  create,
  createPublished,
  docs,
  failQueries,
  listen,
  onServers,
  publish,
  rows,
  settled,
  subscribe,
  update,
  useMiddleware,
  useStrapi,
  watch,
} = require('../support/harness');
const { COUNTRY, MOVIE, NOTE, PERSON, STUDIO } = require('../support/schema');

useStrapi({ ripple: { config: { maxDepth: 5 } } });

const names = async (uid) => (await rows(uid).findMany({ orderBy: 'id' })).map(({ name }) => name);

test('a search for affected entries that fails loses no change', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { cast: [{ actor: ada.id }] });
  const { take } = watch(MOVIE, ['cast.actor']);
  failQueries(/__holder/, new Error('outage'), 2);
  const failure = await update(PERSON, ada, { name: 'Bo' }).then(
    () => null,
    ({ message }) => message,
  );
  // SQLite searches before the commit, and a server after it, as often as it takes.
  expect([failure, await names(PERSON), (await take()).map((event) => event.idsAffected)]).toEqual(
    globalThis.DATABASE === 'sqlite' ? ['outage', ['Ada'], []] : [null, ['Bo'], [[film.id]]],
  );
});

onServers('the search after a commit', () => {
  test.each([
    ['a write', (write) => write(), ['callback', 'search', 'caller']],
    [
      "the app's transaction",
      (write) => strapi.db.transaction(write),
      ['search', 'callback', 'caller'],
    ],
  ])('is over when %s returns', async (_, run, expected) => {
    const ada = await create(PERSON, { name: 'Ada' });
    await create(MOVIE, { cast: [{ actor: ada.id }] });
    const steps = [];
    watch(MOVIE, ['cast.actor']);
    useMiddleware(async (context, next) => {
      await strapi.db.transaction(({ onCommit }) => onCommit(() => steps.push('callback')));
      return next();
    });
    // So that it takes a while. Only the attempt that gets through is noted.
    failQueries(/__holder/, new Error('outage'), 2);
    const note = ({ sql }) => /__holder/.test(sql) && steps.push('search');
    strapi.db.connection.on('query', note);
    await run(() => update(PERSON, ada, { name: 'Bo' }));
    strapi.db.connection.off('query', note);
    expect([...steps, 'caller']).toEqual(expected);
  });
});

describe('transactions', () => {
  test('one that writes and then throws reports nothing', async () => {
    const studios = watch(STUDIO, ['']);
    const failing = strapi.db.transaction(async () => {
      await create(STUDIO, { name: 'A' });
      await rows(STUDIO).create({ data: { name: 'B' } });
      throw new Error('Undo.');
    });
    await expect(failing).rejects.toThrow('Undo.');
    await strapi.db.transaction(async ({ rollback }) => {
      await create(STUDIO, { name: 'C' });
      await rollback();
    });

    expect(await studios.take()).toEqual([]);
    expect(await names(STUDIO)).toEqual([]);
  });

  test('listeners run after the outermost commit, outside any transaction', async () => {
    const seen = [];
    listen(STUDIO, [''], async () => seen.push([strapi.db.inTransaction(), await names(STUDIO)]));

    await strapi.db.transaction(async () => {
      await strapi.db.transaction(() => create(STUDIO, { name: 'A' }));
      await sleep(20);
      await create(NOTE, { name: 'N' });
      expect(seen).toEqual([]);
    });
    await settled();

    expect(seen).toEqual([[false, ['A']]]);
  });

  test('its net effect is reported, with the row ids that it leaves', async () => {
    const film = await createPublished(MOVIE, { title: 'Alien' });
    const fox = await create(STUDIO, { name: 'Fox' });
    const [films, studios] = [watch(MOVIE, [''], { status: 'published' }), watch(STUDIO, [''])];

    const last = await strapi.db.transaction(async () => {
      await update(STUDIO, fox, { name: 'x' });
      await update(STUDIO, fox, { name: 'Fox' });
      await docs(STUDIO).delete({ documentId: (await create(STUDIO, {})).documentId });
      await update(MOVIE, film, { title: 'b' }, { status: 'published' });
      return update(MOVIE, film, { title: 'c' }, { status: 'published' });
    });

    expect(await studios.take()).toEqual([]);
    expect(await films.take()).toMatchObject([{ idsAffected: [last.id] }]);
  });

  test('a write that fails halfway is reported if its caller commits anyway', async () => {
    const film = await create(
      MOVIE,
      { title: 'Alien', cast: [{ character: 'Ash' }] },
      { populate: 'cast' },
    );
    const films = watch(MOVIE, ['']);
    subscribe({ models: [MOVIE], beforeUpdate: () => Promise.reject(new Error('No.')) });

    await strapi.db.transaction(() =>
      update(MOVIE, film, { cast: [{ ...film.cast[0], character: 'x' }] }).catch(() => {}),
    );
    expect(await films.summary()).toEqual(['afterUpdate Alien en draft']);
  });

  test('a write that a savepoint undoes reports nothing', async () => {
    const fox = await create(STUDIO, { name: 'Fox' });
    const studios = watch(STUDIO, ['']);

    await strapi.db.transaction(async ({ trx }) => {
      const savepoint = await trx.transaction();
      await update(STUDIO, fox, { name: 'x' });
      await savepoint.rollback();
    });
    expect(await studios.take()).toEqual([]);
  });

  test('after a database error that was caught, only what is committed is reported', async () => {
    const fox = await create(STUDIO, { name: 'Fox' });
    const studios = watch(STUDIO, ['']);

    // PostgreSQL has given the transaction up by then; the others carry on.
    const careless = async ({ trx }) => {
      await update(STUDIO, fox, { name: 'x' });
      await trx.raw('select * from no_such_table').catch(() => {});
    };
    await strapi.db.transaction(careless).catch(() => {});

    const committed = !globalThis.DATABASE.startsWith('postgres');
    expect(await names(STUDIO)).toEqual([committed ? 'x' : 'Fox']);
    expect(await studios.take()).toHaveLength(committed ? 1 : 0);
  });

  test('settled() inside one says why it cannot wait', async () => {
    await expect(strapi.db.transaction(settled)).rejects.toThrow('inside a transaction');
  });
});

describe('listeners', () => {
  test.each([
    ['Document Service', () => create(STUDIO, {})],
    ['Query Engine', () => rows(STUDIO).create({ data: {} })],
  ])('a %s write waits for them', async (_, write) => {
    let done = false;
    listen(STUDIO, [''], () => sleep(30).then(() => (done = true)));
    await write();
    expect(done).toBe(true);
  });

  test('one may query and write without awaiting', async () => {
    let count;
    listen(STUDIO, [''], () => {
      count = rows(STUDIO).count();
      create(COUNTRY, { name: 'C' });
    });
    const countries = watch(COUNTRY, ['']);

    await strapi.db.transaction(() => create(STUDIO, {}));

    expect(await countries.take()).toHaveLength(1);
    expect(await count).toBe(1);
  });

  test('an error is logged and counted, and fails neither the write nor the next listener', async () => {
    const errors = captureErrors();
    listen(STUDIO, [''], () => Promise.reject(new Error('Broken.')), { name: 'faulty' });
    const studios = watch(STUDIO, [''], { name: 'sound' });

    await create(STUDIO, { name: 'Fox' });

    expect(await studios.summary()).toEqual(['afterCreate Fox published']);
    expect(errors).toEqual([
      expect.stringMatching(/"faulty" failed on afterCreate of api::studio.studio: Error: Broken/),
    ]);
    expect(ripple(strapi).listeners()).toEqual([
      { name: 'faulty', uid: STUDIO, paths: [''], calls: 1, errors: 1 },
      { name: 'sound', uid: STUDIO, paths: [''], calls: 1, errors: 0 },
    ]);
  });

  test('one cannot change what the next one gets', async () => {
    const options = { causedBy: { includeAfterState: true } };
    listen(
      STUDIO,
      [''],
      (event) => ((event.causedBy.afterState[0].name = 'x'), event.affected.pop()),
      options,
    );
    const studios = watch(STUDIO, [''], options);

    await create(STUDIO, { name: 'Fox' });
    expect(await studios.take()).toMatchObject([
      { affected: [{}], causedBy: { afterState: [{ name: 'Fox' }] } },
    ]);
  });

  test('one may call settled()', async () => {
    const order = [];
    listen(COUNTRY, [''], () => sleep(20).then(() => order.push('country')));
    listen(STUDIO, [''], async () => {
      await strapi.db.transaction(() => create(COUNTRY, {}));
      await settled();
      order.push('studio');
    });

    await create(STUDIO, {});
    expect(order).toEqual(['country', 'studio']);
  });
});

describe('listeners that write', () => {
  test('one that updates its own entry ends when nothing changes', async () => {
    const listener = jest.fn(({ affected }) => update(STUDIO, affected[0], { name: 'Fixed' }));
    listen(STUDIO, [''], listener);

    await create(STUDIO, { name: 'Fox' });

    expect(await names(STUDIO)).toEqual(['Fixed']);
    expect(listener).toHaveBeenCalledTimes(2);
  });

  test('a loop stops at the depth limit, with an error that names the chain', async () => {
    const errors = captureErrors();
    listen(STUDIO, [''], () => create(COUNTRY, {}), { name: 'ping' });
    listen(COUNTRY, [''], () => create(STUDIO, {}), { name: 'pong' });

    await create(STUDIO, {});

    expect(errors).toEqual([
      expect.stringContaining('limit of 5: ping -> pong -> ping -> pong -> ping.'),
    ]);
    expect([await rows(STUDIO).count(), await rows(COUNTRY).count()]).toEqual([3, 2]);
  });

  test('a loop that branches is not followed down every branch', async () => {
    captureErrors();
    listen(STUDIO, [''], async () => {
      for (let i = 0; i < 4; i++) await create(STUDIO, {}).catch(() => {});
    });

    await create(STUDIO, {});
    expect(await rows(STUDIO).count()).toBe(5);
  });

  test('a loop of before listeners refuses the write', async () => {
    listen(STUDIO, [''], () => create(STUDIO, {}), {
      name: 'again',
      onSelf: { emitBeforeCreate: true },
    });

    await expect(create(STUDIO, {})).rejects.toThrow('again -> again');
    expect(await rows(STUDIO).count()).toBe(0);
  });

  test('republishing from a listener is safe', async () => {
    const ada = await createPublished(PERSON, { name: 'Ada' });
    await createPublished(MOVIE, { title: 'Alien', directors: [ada.documentId] });
    listen(MOVIE, ['', 'directors'], ({ affected }) => publish(MOVIE, affected[0]), {
      status: 'published',
    });

    await update(PERSON, ada, { name: 'x' }, { status: 'published' });
    expect(ripple(strapi).listeners()).toMatchObject([{ calls: 1, errors: 0 }]);
  });
});

describe("the app's own lifecycles and middleware", () => {
  test('subscribers get each event once, with their state and the result', async () => {
    const calls = [];
    watch(STUDIO, ['']);
    subscribe({
      models: [STUDIO],
      beforeUpdate: (event) => (event.state.mark = event.params.data.name),
      afterUpdate: ({ state, result, params }) =>
        calls.push([state.mark, result.name, params.where]),
    });
    await create(STUDIO, { name: 'Fox' });

    await rows(STUDIO).update({ where: { name: 'Fox' }, data: { name: 'x' } });
    expect(
      await rows(STUDIO).update({ where: { name: 'nobody' }, data: { name: 'y' } }),
    ).toBeNull();

    expect(calls).toEqual([['x', 'x', { name: 'Fox' }]]);
  });

  test('what a subscriber changes in the parameters is followed', async () => {
    await create(STUDIO, { name: 'A' });
    await create(STUDIO, { name: 'B' });
    const studios = watch(STUDIO, [''], { fields: { '': ['name'] } });
    subscribe({
      models: [STUDIO],
      beforeUpdate: ({ params }) =>
        Object.assign(params, { where: { name: 'B' }, data: { name: 'x' } }),
    });

    await rows(STUDIO).update({ where: { name: 'A' }, data: {} });
    expect(await studios.summary()).toEqual(['afterUpdate B published']);
  });

  test('what a subscriber does to a result hides no change', async () => {
    const fox = await create(STUDIO, { name: 'Fox' });
    const studios = watch(STUDIO, ['']);
    subscribe({ models: [STUDIO], afterFindOne: ({ result }) => result && (result.name = 'Fox') });

    await update(STUDIO, fox, { name: 'x' });
    expect(await studios.take()).toHaveLength(1);
  });

  test('around a Query Engine write they still run outside a transaction', async () => {
    const states = [];
    watch(STUDIO, ['']);
    const note = () => states.push(strapi.db.inTransaction());
    subscribe({ models: [STUDIO], beforeCreate: note, afterCreate: note });

    await rows(STUDIO).create({ data: {} });
    expect(states).toEqual([false, false]);
  });

  test.each([0, 1, 2, 40])(
    'a write that one starts after %i ms, and does not await, works and is reported',
    async (delay) => {
      const country = await create(COUNTRY, { name: 'C' });
      watch(STUDIO, ['']);
      const countries = watch(COUNTRY, ['']);
      let late;
      const write = () => rows(COUNTRY).update({ where: { id: country.id }, data: { name: 'x' } });
      subscribe({
        models: [STUDIO],
        afterCreate: () => void (late = delay ? sleep(delay).then(write) : write()),
      });

      await create(STUDIO, {});
      await late;

      expect(await countries.take()).toMatchObject([
        { idsAffected: [country.id], causedBy: { action: 'query' } },
      ]);
    },
  );

  test('half a write is not committed because a middleware swallows its error', async () => {
    const film = await create(MOVIE, { title: 'Alien', cast: [{ character: 'Ash' }] });
    watch(MOVIE, ['']);
    useMiddleware((_, next) => next().catch(() => null));
    subscribe({ models: [MOVIE], beforeUpdate: () => Promise.reject(new Error('No.')) });

    await expect(update(MOVIE, film, { cast: [] })).rejects.toThrow('No.');
    expect(await rows('film.role').count()).toBe(1);
  });

  test('a middleware may catch a failure that wrote nothing', async () => {
    watch(STUDIO, ['']);
    useMiddleware(async ({ uid }, next) => {
      if (uid === STUDIO) await create(NOTE, { name: 7 }).catch(() => null);
      return next();
    });

    await create(STUDIO, { name: 'Fox' });
    expect([await names(STUDIO), await names(NOTE)]).toEqual([['Fox'], []]);
  });
});

test('a listener that is registered again still gets the events that are on their way', async () => {
  const heard = [];
  const listener = ({ affected }) => heard.push(...affected);
  listen(STUDIO, [''], () => hook.register(STUDIO, [''], listener));
  const hook = listen(STUDIO, [''], listener);
  await create(STUDIO, {});
  await settled();
  expect(heard).toHaveLength(1);
});
