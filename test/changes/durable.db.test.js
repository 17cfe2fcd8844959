const { ripple } = require('strapi-plugin-ripple');
const { castOf, raw } = require('../support/cards');
const H = require('../support/harness');
const { MOVIE, NOTE, PERSON } = require('../support/schema');

const { captureErrors, create, docs, gate, listen, rows, settled, update, until, watch } = H;
const durable = { name: 'test', durable: true };
const deliveries = () => ripple(strapi).deliveries;

H.useStrapi({
  ripple: {
    config: { pollMs: 20, retryDelayMs: 40, maxAttempts: 3, maxDepth: 3, timeoutSeconds: 2 },
  },
});
afterEach(() => deliveries().discard({ consumer: 'listener:test' }));

test('an event has all that an ordinary one has, less what is private', async () => {
  const causedBy = { includeDiffs: true, calculateAttributesChanged: true };
  const ada = await create(PERSON, { name: 'Ada' });
  await create(MOVIE, { title: 'Alien', cast: castOf(ada) });
  const [stored, plain] = [
    watch(MOVIE, ['cast.actor'], { ...durable, causedBy }),
    watch(MOVIE, ['cast.actor'], { causedBy }),
  ];
  const written = [];
  strapi.db.connection.on(
    'query',
    ({ sql, bindings }) => sql.includes('ripple_') && written.push(bindings),
  );
  await update(PERSON, ada, { name: 'Åda 😀\u2028', address: { doorCode: 'SECRET' } });
  const [[event], [expected]] = [await stored.take(), await plain.take()];
  expect(event).toEqual({ ...expected, id: expect.any(String), attempt: 1 });
  expect(event.causedBy.strapiEvent.model.uid).toBe(PERSON);
  expect(JSON.stringify(written)).toContain('cast.actor');
  expect(JSON.stringify(written)).not.toContain('SECRET');
});

test('a save neither waits for it nor fails with it, and a rollback leaves nothing', async () => {
  const hold = gate();
  const listener = jest.fn(hold.pass);
  listen(NOTE, [''], listener, durable);
  const undone = strapi.db.transaction(async () => {
    await create(NOTE, { name: 'undone' });
    throw new Error('undo');
  });
  await expect(undone).rejects.toThrow('undo');
  await rows(NOTE).create({ data: { name: 'kept' } });
  await hold.reached;
  hold.open();
  await settled();
  expect([listener.mock.calls.length, await deliveries().list()]).toEqual([1, []]);
});

test('a write whose event cannot be stored is not committed', async () => {
  listen(NOTE, [''], () => {}, durable);
  await settled();
  H.failQueries(/^insert into \S*ripple_journal/, new Error('disk full'));
  await expect(rows(NOTE).create({ data: { name: 'x' } })).rejects.toThrow('disk full');
  expect(await rows(NOTE).count()).toBe(0);
});

test('a failing event is retried under one id, holds back only its own entry, and is then parked', async () => {
  const errors = captureErrors();
  const calls = [];
  let isBroken = true;
  const listener = ({ id, attempt, causedBy }) => {
    const { name } = causedBy.afterState[0];
    calls.push({ name, id, attempt, at: Date.now() });
    if (name === 'a1' && isBroken) throw new Error('boom');
  };
  listen(NOTE, [''], listener, { ...durable, causedBy: { includeAfterState: true } });
  await update(NOTE, await create(NOTE, { name: 'a1' }), { name: 'a2' });
  await create(NOTE, { name: 'b' });
  await until(() => calls.length === 5);
  const own = calls.filter(({ name }) => name !== 'b');
  expect(own.map(({ name, attempt }) => `${name} ${attempt}`)).toEqual([
    'a1 1',
    'a1 2',
    'a1 3',
    'a2 1',
  ]);
  expect(new Set(own.slice(0, 3).map(({ id }) => id)).size).toBe(1);
  expect(own[2].at - own[1].at).toBeGreaterThanOrEqual(79);
  await settled();
  expect(await deliveries().list()).toEqual([
    {
      id: own[0].id,
      consumer: 'listener:test',
      state: 'parked',
      attempts: 3,
      error: 'boom',
      createdAt: expect.any(Date),
      nextAttemptAt: null,
    },
  ]);
  expect(errors.at(-1)).toContain('is parked');

  isBroken = false;
  expect(await deliveries().retry({ ids: [own[0].id] })).toBe(1);
  await settled();
  expect([calls.at(-1).id, await deliveries().list()]).toEqual([own[0].id, []]);
});

test('an event that waits for a retry does not hold up other entries', async () => {
  captureErrors();
  const heard = [];
  listen(
    NOTE,
    [''],
    ({ causedBy }) => {
      if (causedBy.afterState[0].name === 'bad') throw new Error('boom');
      heard.push(causedBy.afterState[0].name);
    },
    { ...durable, causedBy: { includeAfterState: true } },
  );
  const bad = await create(NOTE, { name: 'bad' });
  await settled();
  await raw('ripple_deliveries').update({ due: Date.now() + 3_600_000 });
  await update(NOTE, bad, { name: 'held' });
  await create(NOTE, { name: 'other' });
  await settled();
  expect(heard).toEqual(['other']);
});

test('a listener that hangs counts as failed', async () => {
  captureErrors();
  const attempts = [];
  listen(
    NOTE,
    [''],
    ({ attempt }) => attempts.push(attempt) === 1 && new Promise(() => {}),
    durable,
  );
  await create(NOTE, { name: 'a' });
  await until(() => attempts.length === 2);
  expect(attempts).toEqual([1, 2]);
});

test('an attempt counts from its start, so one that ends the process is parked at last', async () => {
  captureErrors();
  const [hold, heard] = [gate(), []];
  listen(NOTE, [''], ({ id }) => (heard.push(id), hold.pass()), durable);
  await create(NOTE, { name: 'a' });
  await hold.reached;
  await create(NOTE, { name: 'b' });
  await until(async () => (await deliveries().list()).length === 2);
  const [running, next] = await deliveries().list();
  // What three crashes leave behind.
  await raw('ripple_deliveries').where({ event: next.id }).update({ attempts: 3 });
  hold.open();
  await settled();
  expect(running.attempts).toBe(1);
  expect(heard).toEqual([running.id]);
  expect(await deliveries().list()).toMatchObject([
    { state: 'parked', error: 'The process ended during the last attempt.' },
  ]);
});

test('a large change comes in bounded events', async () => {
  const ada = await rows(PERSON).create({ data: { name: 'Ada' } });
  for (const length of [300, 300])
    await rows(PERSON).createMany({ data: Array.from({ length }, () => ({ name: 'x' })) });
  const pupils = await rows(PERSON).findMany({ where: { name: 'x' } });
  const links = pupils.map(({ id }) => ({ person_id: id, inv_person_id: ada.id }));
  for (const some of [links.slice(0, 300), links.slice(300)])
    await raw('persons_mentor_lnk').insert(some);
  const heard = watch(PERSON, ['', 'mentor'], {
    ...durable,
    fields: { '': ['bio'], mentor: ['name'] },
  });
  await rows(PERSON).update({ where: { id: ada.id }, data: { name: 'A' } });
  await rows(PERSON).updateMany({ where: { id: { $lt: ada.id + 250 } }, data: { bio: 'b' } });
  const events = await heard.take();
  expect(events.map(({ affected, causedBy }) => [affected.length, causedBy.ids.length])).toEqual([
    [500, 1],
    [100, 1],
    [100, 100],
    [100, 100],
    [50, 50],
  ]);
  expect(new Set(events.map(({ id }) => id)).size).toBe(5);
});

test('an entry that is unlinked right after the change is still reported for it', async () => {
  const ada = await create(PERSON, { name: 'Ada' });
  const film = await create(MOVIE, { title: 'Alien', directors: [ada.documentId] });
  const heard = watch(MOVIE, ['directors'], durable);
  await update(PERSON, ada, { name: 'A' });
  await update(MOVIE, film, { directors: [] });
  await create(MOVIE, { title: 'Later', directors: [ada.documentId] });
  expect(
    (await heard.take()).map(({ causedBy, affected }) => [causedBy.collectionUid, affected.length]),
  ).toEqual([
    [PERSON, 1],
    [MOVIE, 1],
  ]);
});

H.onServers('overlapping transactions', () => {
  test('an entry that an overlapping transaction links is reported after the change', async () => {
    const mentor = await create(PERSON, { name: 'Old' });
    const ada = await create(PERSON, { name: 'Ada', mentor: mentor.documentId });
    const film = await create(MOVIE, { title: 'Alien' });
    const where = { id: mentor.id };
    const seen = [];
    listen(
      MOVIE,
      ['directors.mentor'],
      async () => seen.push((await rows(PERSON).findOne({ where })).name),
      durable,
    );
    const hold = gate();
    const slow = strapi.db.transaction(async ({ trx }) => {
      const commit = trx.commit.bind(trx);
      trx.commit = async () => (await hold.pass(), commit());
      await rows(PERSON).update({ where, data: { name: 'New' } });
    });
    await hold.reached;
    await update(MOVIE, film, { directors: [ada.documentId] });
    await until(() => seen.length > 0);
    hold.open();
    await slow;
    await settled();
    expect(seen).toEqual(['Old', 'New']);
  });
});

test('settled covers what durable listeners write, and a loop ends at the depth limit', async () => {
  captureErrors();
  listen(
    NOTE,
    [''],
    async ({ affected: [{ documentId }] }) => {
      const { name } = await docs(NOTE).findOne({ documentId });
      await docs(NOTE).update({ documentId, data: { name: `${name}+` } });
      await settled();
    },
    durable,
  );
  const { documentId } = await create(NOTE, { name: 'a' });
  await settled();
  expect((await docs(NOTE).findOne({ documentId })).name).toBe('a++');
  expect((await deliveries().list())[0].error).toContain('test -> test -> test');
});

test('it needs a name of its own', () => {
  expect(() => listen(NOTE, [''], () => {}, { durable: true })).toThrow('needs the option "name"');
  listen(NOTE, [''], () => {}, durable);
  expect(() => listen(MOVIE, [''], () => {}, { ...durable, name: 'Test' })).toThrow(
    'Another durable listener',
  );
});
