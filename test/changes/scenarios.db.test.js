const {
  create,
  createFile,
  createPublished,
  docs,
  publish,
  rows,
  update,
  useStrapi,
  watch,
} = require('../support/harness');
const {
  COMMENT,
  FILE,
  GENRE,
  HOMEPAGE,
  MOVIE,
  PASSPORT,
  PERSON,
  SECTION,
  STUDIO,
  USER,
} = require('../support/schema');

useStrapi();

const DIFFS = { causedBy: { includeDiffs: true } };
const ref = ({ id, documentId }, status = 'draft', locale = null) => ({
  id,
  documentId,
  locale,
  status,
});

describe('through relations and components', () => {
  test('a renamed person is reported for the film that casts her, and for no other', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const bob = await create(PERSON, { name: 'Bob' });
    const alien = await create(MOVIE, {
      title: 'Alien',
      cast: [{ actor: bob.id }, { actor: ada.id }, { actor: ada.id }],
    });
    await create(MOVIE, { title: 'Brazil', cast: [{ actor: bob.id }], directors: [ada.id] });
    const films = watch(MOVIE, ['', 'cast.actor'], DIFFS);

    await update(PERSON, ada, { name: 'Ada L.' });

    expect(await films.take()).toEqual([
      {
        idsAffected: [alien.id],
        affected: [ref(alien, 'draft', 'en')],
        causedBy: {
          relationPath: 'cast.actor',
          collectionUid: PERSON,
          ids: [ada.id],
          entries: [ref(ada)],
          eventType: 'afterUpdate',
          action: 'update',
          actor: null,
          diffs: [[{ path: ['name'], before: 'Ada', after: 'Ada L.' }]],
        },
      },
    ]);
  });

  test('across two dynamic zones, saving reaches the draft and publishing the published page', async () => {
    const ada = await createPublished(PERSON, { name: 'Ada' });
    const shared = await createPublished(SECTION, {
      name: 'S',
      blocks: [{ __component: 'block.quote', by: ada.documentId }],
    });
    await createPublished(MOVIE, {
      title: 'Page',
      body: [{ __component: 'block.embed', section: shared.documentId }],
    });
    const pages = watch(MOVIE, ['body.section.blocks.by']);

    await update(PERSON, ada, { name: 'Ada L.' });
    expect(await pages.summary()).toEqual(['body.section.blocks.by afterUpdate Page en draft']);
    await publish(PERSON, ada);
    expect(await pages.summary()).toEqual(['body.section.blocks.by afterUpdate Page en published']);
  });

  test('a path into a dynamic zone covers every component with that attribute', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const fox = await create(STUDIO, { name: 'Fox' });
    await create(MOVIE, { title: 'Quoted', body: [{ __component: 'block.quote', by: ada.id }] });
    await create(MOVIE, { title: 'Praised', body: [{ __component: 'block.praise', by: fox.id }] });
    const films = watch(MOVIE, ['body.by']);

    await update(PERSON, ada, { name: 'Ada L.' });
    expect(await films.summary()).toEqual(['body.by afterUpdate Quoted en draft']);
    await update(STUDIO, fox, { name: 'Fox 2' });
    expect(await films.summary()).toEqual(['body.by afterUpdate Praised en draft']);
  });

  test('an entry is passed through even where its branch of the path goes no further', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    await create(MOVIE, { title: 'Quoted', body: [{ __component: 'block.quote', by: ada.id }] });
    const films = watch(MOVIE, ['body.by.country']);

    await update(PERSON, ada, { name: 'Ada L.' });
    expect(await films.summary()).toEqual([]);
    await docs(PERSON).delete({ documentId: ada.documentId });
    expect(await films.summary()).toEqual(['body.by.country afterDelete Quoted en draft']);
  });

  test('the fields of a component on the way are no part of the path', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const film = await create(MOVIE, {
      title: 'Alien',
      cast: [{ character: 'Ash', actor: ada.id }],
    });
    const films = watch(MOVIE, ['', 'cast.actor']);

    await update(MOVIE, film, { cast: [{ character: 'Kane', actor: ada.id }] });
    expect(await films.summary()).toEqual(['afterUpdate Alien en draft']);
  });

  test('when a one-to-one link moves, all three entries hear', async () => {
    const [first, second] = [
      await create(PASSPORT, { name: 'B1' }),
      await create(PASSPORT, { name: 'B2' }),
    ];
    const ada = await create(PERSON, { name: 'A', passport: first.id });
    const [people, passports] = [watch(PERSON, ['passport']), watch(PASSPORT, ['', 'holder'])];

    await update(PERSON, ada, { passport: second.id });

    expect(await people.summary()).toEqual(['passport afterUpdate A draft']);
    expect(await passports.summary()).toEqual([
      'afterUpdate B1 published',
      'afterUpdate B2 published',
      'holder afterUpdate B1 published',
      'holder afterUpdate B2 published',
    ]);
  });

  test('the previous owner hears when a new entry takes its target', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    await create(STUDIO, { name: 'Old', staff: [ada.id] });
    const studios = watch(STUDIO, ['staff'], DIFFS);

    await create(STUDIO, { name: 'New', staff: [ada.id] });

    const [event, ...others] = await studios.take();
    expect(others).toEqual([]);
    expect(event.affected).toHaveLength(1);
    expect(event.causedBy.diffs).toEqual([
      [
        {
          path: ['staff'],
          before: [ref(ada)],
          after: [],
          added: [],
          removed: [ref(ada)],
          moved: [],
        },
      ],
    ]);
  });

  test('a deleted or created target is the cause, and an update of the film that lists it', async () => {
    const film = await create(MOVIE, { title: 'Alien' });
    const films = watch(MOVIE, ['', 'directors']);

    const ada = await create(PERSON, { name: 'Ada', directed: [film.id] });
    expect(await films.summary()).toEqual([
      'afterUpdate Alien en draft',
      'directors afterCreate Alien en draft',
    ]);
    await docs(PERSON).delete({ documentId: ada.documentId });
    const [own, viaPath] = await films.take();
    expect(own.causedBy).toMatchObject({
      collectionUid: MOVIE,
      eventType: 'afterUpdate',
      action: 'delete',
    });
    expect(viaPath.causedBy).toMatchObject({
      collectionUid: PERSON,
      eventType: 'afterDelete',
      ids: [ada.id],
    });
  });

  test('a created or deleted entry is reported under "" only', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const films = watch(MOVIE, ['', 'directors', 'directors.directed']);

    const film = await create(MOVIE, { title: 'Alien', directors: [ada.id] });
    expect(await films.summary()).toEqual(['afterCreate Alien en draft']);
    await docs(MOVIE).delete({ documentId: film.documentId });
    expect(await films.summary()).toEqual(['afterDelete Alien en draft']);
  });

  test('a cycle of self-relations ends', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    const bob = await create(PERSON, { name: 'Bob', mentor: ada.id });
    await update(PERSON, ada, { mentor: bob.id });
    const people = watch(PERSON, ['mentor', 'mentor.mentor']);

    await update(PERSON, ada, { bio: 'x' });
    expect(await people.summary()).toEqual([
      'mentor afterUpdate Bob draft',
      'mentor.mentor afterUpdate Ada draft',
    ]);
  });

  test('single types, polymorphic relations and users are ordinary types', async () => {
    const user = await rows(USER).create({
      data: { username: 'reader', email: 'reader@example.com' },
    });
    const film = await create(MOVIE, { title: 'Alien' });
    const subject = { __type: MOVIE, id: film.id };
    await create(HOMEPAGE, { name: 'Home', featured: [film.id] });
    const ada = await create(PERSON, { name: 'Ada', directed: [film.id] });
    await create(COMMENT, {
      name: 'C',
      subject,
      about: [subject, { __type: PERSON, id: ada.id, __pivot: { field: 'mentions' } }],
      author: user.id,
    });
    const home = watch(HOMEPAGE, ['featured.directors.mentions.author']);
    const comments = watch(COMMENT, ['subject', 'about']);

    await update(MOVIE, film, { title: 'Aliens' });
    expect(await comments.summary()).toEqual([
      'about afterUpdate C published',
      'subject afterUpdate C published',
    ]);
    await strapi.plugin('users-permissions').service('user').edit(user.id, { username: 'writer' });
    expect(await home.summary()).toEqual([
      'featured.directors.mentions.author afterUpdate Home draft',
    ]);
  });

  test('a file that is changed or deleted is reported for every entry that uses it', async () => {
    const file = await createFile('still');
    await create(MOVIE, { title: 'A', poster: file.id });
    await create(MOVIE, {
      title: 'B',
      body: [{ __component: 'block.gallery', images: [file.id] }],
    });
    await create(MOVIE, { title: 'C', poster: (await createFile('other')).id });
    const films = watch(MOVIE, ['poster', 'body.images']);

    await rows(FILE).update({ where: { id: file.id }, data: { caption: 'x' } });
    expect(await films.summary()).toEqual([
      'body.images afterUpdate B en draft',
      'poster afterUpdate A en draft',
    ]);
    await rows(FILE).delete({ where: { id: file.id } });
    expect(await films.summary()).toEqual([
      'body.images afterDelete B en draft',
      'poster afterDelete A en draft',
    ]);
  });
});

describe('Draft & Publish', () => {
  test('publishing creates, republishing updates, unpublishing deletes', async () => {
    const ada = await createPublished(PERSON, { name: 'Ada' });
    const film = await create(MOVIE, {
      title: 'Alien',
      directors: [ada.documentId],
      cast: [{ actor: ada.documentId }],
    });
    const films = watch(MOVIE, ['', 'directors', 'cast.actor'], { ...DIFFS, status: 'published' });

    await publish(MOVIE, film);
    expect(await films.summary()).toEqual(['afterCreate Alien en published']);

    await update(MOVIE, film, { title: 'Aliens' });
    const { entries } = await publish(MOVIE, film);
    expect(await films.take()).toMatchObject([
      {
        idsAffected: [entries[0].id],
        causedBy: {
          eventType: 'afterUpdate',
          action: 'publish',
          diffs: [[{ path: ['title'], before: 'Alien', after: 'Aliens' }]],
        },
      },
    ]);

    await docs(MOVIE).unpublish({ documentId: film.documentId });
    expect(await films.summary()).toEqual(['afterDelete Alien en published']);
  });

  test('republishing unchanged, or saving the same values, reports nothing', async () => {
    const [ada, bob] = [
      await createPublished(PERSON, { name: 'Ada' }),
      await createPublished(PERSON, { name: 'Bob' }),
    ];
    const poster = (await createFile('poster')).id;
    const data = {
      title: 'Alien',
      poster,
      directors: [ada.documentId, bob.documentId],
      cast: [{ actor: ada.documentId }],
    };
    const film = await createPublished(MOVIE, data);
    await createPublished(MOVIE, { ...data, title: 'Brazil' });
    await create(STUDIO, { name: 'Fox', boss: ada.documentId, films: [film.documentId] });
    const watchers = [
      watch(MOVIE, ['', 'directors', 'cast.actor', 'poster']),
      watch(PERSON, ['', 'directed']),
      watch(STUDIO, ['', 'boss', 'films']),
      watch(FILE, ['', 'related']),
    ];

    await publish(MOVIE, film);
    await publish(PERSON, ada);
    await update(MOVIE, film, data, { status: 'published' });
    await docs(MOVIE).discardDraft({ documentId: film.documentId });

    for (const watcher of watchers) expect(await watcher.summary()).toEqual([]);
  });

  test.each([
    ['both ends', MOVIE, 'directors', PERSON, ['draft'], ['published']],
    ['the source only', MOVIE, 'genre', GENRE, ['draft', 'published'], null],
    ['the target only', STUDIO, 'films', MOVIE, ['published'], ['published']],
    ['neither end', STUDIO, 'partners', STUDIO, ['published'], null],
  ])('on at %s: each version hears once', async (_, uid, path, targetUid, onSave, onPublish) => {
    const name = targetUid === MOVIE ? 'title' : 'name';
    const target = await createPublished(targetUid, { [name]: 'T' });
    const source = await createPublished(uid, {});
    const sources = watch(uid, [path], DIFFS);
    const statuses = async () =>
      (await sources.take()).flatMap(({ affected }) => affected.map(({ status }) => status));

    await update(uid, source, { [path]: [target.documentId] }, { status: 'published' });
    const diffs = (await sources.take()).flatMap(({ causedBy }) => causedBy.diffs.flat());
    expect(diffs.map(({ added }) => added.length)).toEqual(uid === MOVIE ? [1, 1] : [1]);

    await update(targetUid, target, { [name]: 'T2' });
    expect(await statuses()).toEqual(onSave);
    if (onPublish) await publish(targetUid, target);
    expect(await statuses()).toEqual(onPublish ?? []);
  });

  test('the first publish of a target reaches the published films that were waiting for it', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    await createPublished(MOVIE, { title: 'Alien', directors: [ada.documentId] });
    await create(STUDIO, { name: 'Fox', boss: ada.documentId });
    const [films, studios] = [watch(MOVIE, ['directors']), watch(STUDIO, ['boss'])];

    await publish(PERSON, ada);
    expect(await films.summary()).toEqual(['directors afterCreate Alien en published']);
    expect(await studios.summary()).toEqual(['boss afterCreate Fox published']);
  });
});

describe('locales', () => {
  async function bilingualFilm() {
    const film = await create(MOVIE, { title: 'Alien', year: 1979 });
    await update(MOVIE, film, { title: 'Le huitième passager' }, { locale: 'fr' });
    return film;
  }

  test('each action reports exactly the entries that changed', async () => {
    const film = await bilingualFilm();
    const { documentId } = film;
    const films = watch(MOVIE, ['']);

    await publish(MOVIE, film, { locale: '*' });
    expect(await films.summary()).toEqual([
      'afterCreate Alien en published',
      'afterCreate Alien fr published',
    ]);
    await update(MOVIE, film, { title: 'x' }, { locale: 'fr' });
    expect(await films.summary()).toEqual(['afterUpdate Alien fr draft']);
    await docs(MOVIE).discardDraft({ documentId, locale: '*' });
    expect(await films.summary()).toEqual(['afterUpdate Alien fr draft']);
    await docs(MOVIE).unpublish({ documentId, locale: 'en' });
    expect(await films.summary()).toEqual(['afterDelete Alien en published']);
    await docs(MOVIE).delete({ documentId, locale: 'fr' });
    expect(await films.summary()).toEqual([
      'afterDelete Alien fr draft',
      'afterDelete Alien fr published',
    ]);
  });

  test('a shared field is reported for the siblings that Strapi rewrote, in one event', async () => {
    const film = await bilingualFilm();
    await publish(MOVIE, film, { locale: '*' });
    const films = watch(MOVIE, [''], DIFFS);

    await update(MOVIE, film, { year: 1980 });

    const diff = [{ path: ['year'], before: 1979, after: 1980 }];
    expect(await films.take()).toMatchObject([
      {
        affected: [
          { locale: 'en', status: 'draft' },
          { locale: 'fr', status: 'draft' },
        ],
        causedBy: { action: 'update', diffs: [diff, diff] },
      },
    ]);
  });

  test('deleting a locale from the settings deletes its entries', async () => {
    const locales = strapi.plugin('i18n').service('locales');
    const german = await locales.create({ code: 'de', name: 'German' });
    await update(MOVIE, await bilingualFilm(), { title: 'Das Wesen' }, { locale: 'de' });
    const films = watch(MOVIE, ['']);

    await locales.delete({ id: german.id });
    expect(await films.summary()).toEqual(['afterDelete Alien de draft']);
  });

  test('the options locale and status narrow the affected entries and their causes', async () => {
    const ada = await createPublished(PERSON, { name: 'Ada' });
    const film = await bilingualFilm();
    for (const locale of ['en', 'fr']) {
      await update(MOVIE, film, { directors: [ada.documentId] }, { locale, status: 'published' });
    }
    const films = watch(MOVIE, ['directors'], { locale: ['fr'], status: 'published' });

    await update(PERSON, ada, { name: 'Ada L.' }, { status: 'published' });
    expect(await films.take()).toMatchObject([
      {
        affected: [{ locale: 'fr', status: 'published' }],
        causedBy: { entries: [{ status: 'published' }] },
      },
    ]);
  });
});
