const { setTimeout: sleep } = require('node:timers/promises');
const { range } = require('lodash');
const { z } = require('zod');
const { relationCount, targetsPublished, unique } = require('strapi-plugin-ripple');
const v = require('strapi-plugin-ripple/validate');
const { quiet } = require('../support/app');
const {
  addRules,
  create,
  createFile,
  createPublished,
  docs,
  publish,
  rows,
  subscribe,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const { dump, refusalOf, schema, LIKE, SCREENING } = require('../support/rules');
const { GENRE, MOVIE, PASSPORT, PERSON, STUDIO } = require('../support/schema');

useStrapi({ schema });

const titled = v.object({ title: v.pipe(v.string(), v.minLength(1)) });
const named = v.object({ name: v.pipe(v.string(), v.minLength(2)) });
const names = async (uid) => (await rows(uid).findMany({ orderBy: 'id' })).map(({ name }) => name);

describe('a refusal', () => {
  test.each([
    ['alone', (write) => write()],
    ['with a listener on the type', (write) => (watch(MOVIE, ['']), write())],
    ['in a transaction that catches it and commits', (write) => strapi.db.transaction(write)],
  ])('changes no table, %s', async (_, around) => {
    const ada = await create(PERSON, { name: 'Ada' });
    const film = await createPublished(
      MOVIE,
      { title: 'Alien', cast: [{ character: 'Ash' }] },
      { populate: 'cast' },
    );
    const { cast } = await docs(MOVIE).findOne({ documentId: film.documentId, populate: 'cast' });
    addRules(MOVIE, titled, { on: 'publish' });
    const before = await dump();
    const emit = jest.spyOn(strapi.eventHub, 'emit');

    const patch = {
      title: '',
      directors: [ada.id],
      cast: [{ id: cast[0].id, character: 'x' }, { character: 'new' }],
    };
    expect(
      await around(() => refusalOf(update(MOVIE, film, patch, { status: 'published' }))),
    ).toEqual(['title min_length']);

    expect(await dump()).toEqual(before);
    expect(emit).not.toHaveBeenCalled();
  });

  test("runs none of the entry's after lifecycles, and is not reported", async () => {
    const afterCreate = jest.fn();
    subscribe({ models: [STUDIO], afterCreate });
    const studios = watch(STUDIO, ['']);
    addRules(STUDIO, named);

    await strapi.db.transaction(async () => {
      await create(STUDIO, { name: 'x' }).catch(() => {});
      await create(STUDIO, { name: 'Fox' });
    });

    expect(afterCreate).toHaveBeenCalledTimes(1);
    expect(await studios.summary()).toEqual(['afterCreate Fox published']);
  });

  test('takes only its own write with it, among others that run side by side', async () => {
    addRules(STUDIO, named);
    await strapi.db.transaction(() =>
      Promise.allSettled(['Fox', 'x', 'MGM', 'y'].map((name) => create(STUDIO, { name }))),
    );
    expect(await names(STUDIO)).toEqual(['Fox', 'MGM']);
  });

  test('fails the transaction if it has to undo a write of another type too', async () => {
    addRules(
      STUDIO,
      v.pipe(
        v.unknown(),
        v.check(() => sleep(150, false), 'No.'),
      ),
    );
    const both = () =>
      Promise.allSettled([
        create(STUDIO, {}),
        sleep(20).then(() => create(PASSPORT, { name: 'P' })),
      ]);

    await expect(strapi.db.transaction(both)).rejects.toThrow('No.');
    expect([await names(STUDIO), await names(PASSPORT)]).toEqual([[], []]);
  });

  test("has Strapi's shape, with the issues of all rules", async () => {
    addRules(MOVIE, titled);
    addRules(MOVIE, z.object({ year: z.number('Give a year') }));

    const error = await create(MOVIE, {}).catch((thrown) => thrown);

    expect(error).toBeInstanceOf(require('@strapi/utils').errors.ValidationError);
    expect([error.message, error.details.errors]).toEqual([
      '2 errors occurred',
      [
        {
          path: ['title'],
          message: 'title is required',
          name: 'ValidationError',
          code: 'required',
        },
        { path: ['year'], message: 'Give a year', name: 'ValidationError', code: 'invalid_type' },
      ],
    ]);
  });
});

test('a lifecycle may start a write on a type with rules, and not await it', async () => {
  addRules(STUDIO, named);
  addRules(
    PASSPORT,
    v.pipe(
      named,
      v.check(() => sleep(50, true)),
    ),
  );
  let late;
  subscribe({
    models: [STUDIO],
    afterCreate: () => void (late = create(PASSPORT, { name: 'Late' })),
  });

  await strapi.db.transaction(() => create(STUDIO, { name: 'Fox' }));
  await late;

  expect([await names(STUDIO), await names(PASSPORT)]).toEqual([['Fox'], ['Late']]);
});

describe('what a rule sees', () => {
  test('an end date that is patched to before the stored start is refused, on its field', async () => {
    const dates = v.object({ start: v.date(), end: v.optional(v.date()) });
    addRules(
      SCREENING,
      v.pipe(
        dates,
        v.check(({ start, end }) => !end || start < end, { code: 'order', at: ['end'] }),
      ),
    );
    const screening = await create(SCREENING, { start: '2025-05-02' });

    expect(await refusalOf(update(SCREENING, screening, { end: '2025-05-01' }))).toEqual([
      'end order',
    ]);
    expect(await refusalOf(update(SCREENING, screening, { end: '2025-05-03' }))).toEqual([]);
  });

  test('a required relation survives empty lists, and cannot be disconnected', async () => {
    const [fox, mgm] = [
      await create(STUDIO, { name: 'Fox' }),
      await create(STUDIO, { name: 'MGM' }),
    ];
    addRules(SCREENING, v.object({ studio: v.object({ name: v.literal('Fox') }) }));
    const screening = await create(SCREENING, { studio: fox.documentId });
    const set = (studio) => refusalOf(update(SCREENING, screening, { studio }));

    for (const form of [
      { connect: [], disconnect: [] },
      fox.id,
      { set: [fox.documentId] },
      { connect: [{ documentId: fox.documentId }] },
    ]) {
      expect(await set(form)).toEqual([]);
    }
    for (const form of [{ disconnect: [fox.documentId] }, { set: [] }, null])
      expect(await set(form)).toEqual(['studio required']);
    expect(await set({ connect: [mgm.id] })).toEqual(['studio.name literal']);
  });

  test('an error shows on the field of its row, in components and dynamic zones', async () => {
    const ticket = v.pipe(
      v.object({ kind: v.optional(v.string()), price: v.optional(v.number()) }),
      v.check(({ kind, price }) => kind !== 'paid' || price !== undefined, {
        code: 'required',
        at: ['price'],
      }),
    );
    addRules(SCREENING, v.object({ tickets: v.array(ticket), body: v.array(ticket) }));
    const screening = await create(
      SCREENING,
      { tickets: [{ kind: 'free' }, { kind: 'paid', price: 5 }] },
      { populate: 'tickets' },
    );
    const [free, paid] = screening.tickets.map(({ id }) => ({ id }));

    expect(await refusalOf(update(SCREENING, screening, { tickets: [paid, free] }))).toEqual([]);
    expect(
      await refusalOf(update(SCREENING, screening, { tickets: [paid, { ...free, kind: 'paid' }] })),
    ).toEqual(['tickets.1.price required']);
    const body = [{ __component: 'block.text' }, { __component: 'shop.ticket', kind: 'paid' }];
    expect(await refusalOf(update(SCREENING, screening, { body }))).toEqual([
      'body.1.price required',
    ]);
  });

  test("defaults, what lifecycles add, and the write's context", async () => {
    const seen = [];
    subscribe({ models: [SCREENING], beforeCreate: ({ params }) => (params.data.code = 'added') });
    addRules(
      SCREENING,
      v.pipe(
        v.unknown(),
        v.inspect((entry, { context }) => seen.push([entry, context])),
      ),
    );

    const { id, documentId } = await create(SCREENING, {});

    const context = {
      uid: SCREENING,
      action: 'create',
      actor: null,
      entry: { id, documentId, locale: null, status: 'draft' },
    };
    expect(seen).toEqual([
      [
        expect.objectContaining({
          documentId,
          seats: 100,
          code: 'added',
          title: null,
          tickets: [],
          studio: null,
        }),
        context,
      ],
    ]);
  });

  test('a password as it was typed, and only when it is set', async () => {
    addRules(PERSON, v.object({ pin: v.pipe(v.string(), v.pattern(/^\d{4}$/)) }));

    expect(await refusalOf(create(PERSON, {}))).toEqual(['pin required']);
    expect(await refusalOf(create(PERSON, { pin: 'abc' }))).toEqual(['pin pattern']);
    const ada = await create(PERSON, { pin: '1234' });
    expect(await refusalOf(update(PERSON, ada, { name: 'Ada' }, { status: 'published' }))).toEqual(
      [],
    );
  });

  test('what it transforms or strips is stored as it was given', async () => {
    addRules(MOVIE, v.object({ title: v.pipe(v.string(), v.trim()) }));
    expect(await create(MOVIE, { title: ' a ', year: 1 })).toMatchObject({ title: ' a ', year: 1 });
  });
});

describe('when rules apply', () => {
  test('an incomplete draft saves, and cannot be published by any call', async () => {
    addRules(MOVIE, titled, { on: 'publish' });
    const film = await create(MOVIE, {});

    for (const write of [
      () => publish(MOVIE, film),
      () => update(MOVIE, film, { year: 1 }, { status: 'published' }),
      () => createPublished(MOVIE, {}),
      () => strapi.entityService.create(MOVIE, { data: { publishedAt: new Date() } }),
    ]) {
      expect(await refusalOf(write())).toEqual(['title required']);
    }
    expect(await rows(MOVIE).findMany()).toMatchObject([{ year: null, publishedAt: null }]);
    expect(
      await refusalOf(update(MOVIE, film, { title: 'Alien' }, { status: 'published' })),
    ).toEqual([]);
  });

  test('without Draft & Publish, every save is a publish', async () => {
    addRules(STUDIO, named, { on: 'publish' });
    expect(await refusalOf(create(STUDIO, {}))).toEqual(['name required']);
  });

  test('publishing all locales names the one at fault, and publishes none', async () => {
    const film = await create(MOVIE, { title: 'Alien' });
    await update(MOVIE, film, {}, { locale: 'fr' });
    addRules(MOVIE, titled, { on: 'publish' });

    await expect(publish(MOVIE, film, { locale: '*' })).rejects.toThrow(
      'In the locale fr: title is required',
    );
    await quiet(strapi);
    expect(await rows(MOVIE).count({ where: { publishedAt: { $notNull: true } } })).toBe(0);
  });

  test('a shared field may not break another locale, whose old faults do not count', async () => {
    const film = await create(MOVIE, { title: 'Alien', year: 1979 });
    await update(MOVIE, film, { slug: '1979' }, { locale: 'fr' });
    addRules(MOVIE, titled);
    expect(await refusalOf(update(MOVIE, film, { seo: { description: 'x' } }))).toEqual([]);

    const shape = v.object({ slug: v.optional(v.string()), year: v.number() });
    addRules(
      MOVIE,
      v.pipe(
        shape,
        v.check(({ slug, year }) => !slug || slug === String(year), 'Out of step'),
      ),
    );
    await expect(update(MOVIE, film, { year: 1980 })).rejects.toThrow(
      'In the locale fr: Out of step',
    );
  });

  test('an entry in breach can be unpublished and deleted, and rules can be removed', async () => {
    const film = await createPublished(MOVIE, {});
    const remove = addRules(MOVIE, titled);

    expect(await refusalOf(update(MOVIE, film, { year: 1 }))).toEqual(['title required']);
    expect(await refusalOf(docs(MOVIE).discardDraft({ documentId: film.documentId }))).toEqual([
      'title required',
    ]);
    await docs(MOVIE).unpublish({ documentId: film.documentId });
    await docs(MOVIE).delete({ documentId: film.documentId });
    remove();
    expect(await refusalOf(create(MOVIE, {}))).toEqual([]);
  });

  test.each([
    [() => addRules('api::movei.movie', titled), 'Did you mean "api::movie.movie"?'],
    [() => addRules(MOVIE, { title: v.string() }), 'Expected a schema'],
    [() => addRules(MOVIE, titled, { on: 'published' }), '"save" or "publish"'],
    [() => addRules(MOVIE, titled, { when: 'save' }), 'no option "when"'],
    [
      () => addRules(MOVIE, v.pipe(v.object({ titel: v.unknown() }), v.nonEmpty())),
      'Did you mean "title"?',
    ],
    [() => v.pipe(titled, unique('title')), 'List it beside them'],
    [() => addRules(MOVIE, unique(['titel'])), 'Did you mean "title"?'],
    [() => addRules(MOVIE, unique('body.text')), 'cannot search dynamic zones'],
    [() => addRules(MOVIE, unique('cast')), 'cannot compare "cast"'],
    [() => addRules(MOVIE, targetsPublished('title')), 'not a relation or media'],
    [() => relationCount('directors', {}), '{ min }, { max } or both'],
  ])('a mistake fails at once (%#)', (add, message) => {
    expect(add).toThrow(message);
  });
});

describe('unique', () => {
  test('a pair does not collide with itself, but with its clone', async () => {
    const [ada, bob] = [await createPublished(PERSON, {}), await createPublished(PERSON, {})];
    const photo = (await createFile('photo')).id;
    addRules(LIKE, unique(['user', 'photo']));
    const like = await createPublished(LIKE, { user: ada.documentId, photo });

    await update(LIKE, like, { name: 'x' }, { status: 'published' });
    await publish(PERSON, ada);
    await publish(LIKE, like);
    await create(LIKE, { user: bob.documentId, photo });
    await create(LIKE, { user: ada.documentId });
    await create(LIKE, { user: ada.documentId });

    expect(await refusalOf(docs(LIKE).clone({ documentId: like.documentId, data: {} }))).toEqual([
      'user unique',
      'photo unique',
    ]);
    expect(await rows(LIKE).count()).toBe(5);
  });

  test('a clone is judged with the one-to-one links that Strapi copies last', async () => {
    const ada = await create(PERSON, { passport: (await create(PASSPORT, {})).id });
    addRules(PERSON, unique('passport'));
    expect(await refusalOf(docs(PERSON).clone({ documentId: ada.documentId, data: {} }))).toEqual([
      'passport unique',
    ]);
  });

  test('it is scoped by locale and by status', async () => {
    addRules(MOVIE, unique('title'));
    const first = await createPublished(MOVIE, { title: "It's ?" });
    await create(MOVIE, { title: "It's ?" }, { locale: 'fr' });
    expect(await refusalOf(create(MOVIE, { title: "It's ?" }))).toEqual(['title unique']);

    await update(MOVIE, first, { title: 'Renamed' });
    const second = await create(MOVIE, { title: "It's ?" });
    expect(await refusalOf(publish(MOVIE, second))).toEqual(['title unique']);

    addRules(GENRE, unique('name', { acrossLocales: true }));
    await update(GENRE, await create(GENRE, { name: 'Noir' }), { name: 'Noir' }, { locale: 'fr' });
    expect(await refusalOf(create(GENRE, { name: 'Noir' }, { locale: 'de' }))).toEqual([
      'name unique',
    ]);
  });

  test('it tells big integers apart', async () => {
    addRules(SCREENING, unique('budget'));
    await create(SCREENING, { budget: '9007199254740992' });
    await create(SCREENING, { budget: '9007199254740993' });
    expect(await refusalOf(create(SCREENING, { budget: '9007199254740993' }))).toEqual([
      'budget unique',
    ]);
  });

  test('it reaches into components, and compares dates', async () => {
    addRules(SCREENING, unique(['start', 'tickets.kind']));
    await create(SCREENING, { start: '2025-05-01', tickets: [{ kind: 'paid' }] });
    await create(SCREENING, { start: '2025-05-02', tickets: [{ kind: 'paid' }] });
    expect(
      await refusalOf(create(SCREENING, { start: '2025-05-01', tickets: [{ kind: 'paid' }] })),
    ).toEqual(['start unique', 'tickets.0.kind unique']);
  });

  test.each([
    ['on their own', (write) => write()],
    // Reading first gives a transaction on MySQL a snapshot from before the others commit.
    [
      'in transactions that have read before',
      (write) => strapi.db.transaction(() => rows(STUDIO).count().then(write)),
    ],
  ])('of many concurrent writes %s, one wins', async (_, around) => {
    addRules(STUDIO, unique('name'));
    const outcomes = await Promise.all(
      range(16).map((i) => refusalOf(around(() => create(STUDIO, { name: `N${i % 2}` })))),
    );

    expect(outcomes.flat()).toEqual(Array(14).fill('name unique'));
    expect((await names(STUDIO)).sort()).toEqual(['N0', 'N1']);
  });
});

test('relationCount counts documents, in each place', async () => {
  const [ada, bob] = [await createPublished(PERSON, {}), await createPublished(PERSON, {})];
  addRules(MOVIE, [
    relationCount('directors', { max: 1 }),
    relationCount('cast.actor', { min: 1 }),
  ]);
  addRules(STUDIO, relationCount('staff', { min: 1, max: 1 }));

  const data = {
    directors: [ada.documentId, bob.documentId],
    cast: [{ actor: ada.documentId }, {}],
  };
  expect(await refusalOf(create(MOVIE, data))).toEqual([
    'directors max_count',
    'cast.1.actor min_count',
  ]);
  expect(await refusalOf(create(STUDIO, { staff: [ada.documentId] }))).toEqual([]);
});

test('targetsPublished sees the links that publishing would drop', async () => {
  const ada = await create(PERSON, {});
  addRules(MOVIE, [targetsPublished('directors'), targetsPublished('body.by')], { on: 'publish' });
  addRules(STUDIO, targetsPublished('boss'));
  const body = [{ __component: 'block.text' }, { __component: 'block.quote', by: ada.documentId }];
  const film = await create(MOVIE, { directors: [ada.documentId], body });

  expect(await refusalOf(publish(MOVIE, film))).toEqual([
    'directors unpublished_target',
    'body.1.by unpublished_target',
  ]);
  expect(await refusalOf(create(STUDIO, { boss: ada.documentId }))).toEqual([
    'boss unpublished_target',
  ]);
  await publish(PERSON, ada);
  expect([
    await refusalOf(publish(MOVIE, film)),
    await refusalOf(create(STUDIO, { boss: ada.documentId })),
  ]).toEqual([[], []]);
});
