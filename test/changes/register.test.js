const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');
const { create, docs, listen, update, useStrapi, watch } = require('../support/harness');
const { COMMENT, MOVIE, PERSON, STUDIO } = require('../support/schema');

test('without Strapi, a hook can be made but says when to register', () => {
  const hook = new CollectionChangedHook();
  expect(() => hook.register(MOVIE, [''], () => {})).toThrow('from bootstrap() on');
});

describe('in Strapi', () => {
  useStrapi();

  const register = (uid, paths, options) => () =>
    new CollectionChangedHook().register(uid, paths, () => {}, options);

  test.each([
    [
      'api::movei.movie',
      [''],
      'no content type "api::movei.movie". Did you mean "api::movie.movie"?',
    ],
    ['movie', [''], 'Did you mean "api::movie.movie"?'],
    ['film.role', [''], '"film.role" is a component'],
    [undefined, [''], 'The uid must be a string'],
    [MOVIE, 'directors', "The paths must be an array of strings, not 'directors'"],
    [MOVIE, [], 'at least one path'],
    [
      MOVIE,
      ['', 'director'],
      'no attribute "director" in api::movie.movie. Did you mean "directors"?',
    ],
    [MOVIE, ['cast.acter'], 'no attribute "acter" in film.role. Did you mean "actor"?'],
    [
      MOVIE,
      ['cast.actor.mentr'],
      'no attribute "mentr" in api::person.person. Did you mean "mentor"?',
    ],
    [
      MOVIE,
      ['body.sektion'],
      'no attribute "sektion" in any type in "body". Did you mean "section"?',
    ],
    [COMMENT, ['subject.directrs'], 'Did you mean "directors"?'],
    [MOVIE, ['cast'], /"cast" holds components.*Did you mean "cast.actor"\?/],
    [MOVIE, ['directors.name'], '"name" is a string field'],
    [MOVIE, ['createdBy'], `"createdBy" is Strapi's bookkeeping`],
    [MOVIE, ['localizations'], `"localizations" is Strapi's bookkeeping`],
    [MOVIE, ['directors.'], 'no attribute ""'],
    [MOVIE, ['__proto__'], 'no attribute "__proto__"'],
    [MOVIE, ['sequel.'.repeat(100_000)], '32 parts at most'],
  ])('a wrong uid or path fails at once (%#)', (uid, paths, message) => {
    expect(register(uid, paths)).toThrow(message);
    expect(ripple(strapi).listeners()).toEqual([]);
  });

  test.each([
    [{ onself: {} }, 'no option "onself". Did you mean "onSelf"?'],
    [
      { causedBy: { includeDiff: true } },
      'no option "causedBy.includeDiff". Did you mean "causedBy.includeDiffs"?',
    ],
    [{ includeDiffs: true }, 'Did you mean "causedBy.includeDiffs"?'],
    [
      { onSelf: { emitAfterDelete: 'yes' } },
      `"onSelf.emitAfterDelete" must be true or false, not 'yes'`,
    ],
    [{ status: 'publish' }, /"status" must be.*Did you mean "published"\?/],
    [{ locale: [] }, '"locale" must be a locale code or a list of them'],
    [{ locale: ['en', 'fr_ca'] }, 'no locale "fr_ca". Did you mean "fr-CA"?'],
    [{ fields: ['name'] }, '"fields" must be an object'],
    [{ fields: { director: ['name'] } }, /path "director".*Did you mean "directors"\?/],
    [
      { fields: { directors: ['nmae'] } },
      /no attribute "nmae" in api::person.person. Did you mean "name"\?/,
    ],
    [{ fields: { directors: ['address.cty'] } }, 'Did you mean "city"?'],
    [{ fields: { directors: ['mentor'] } }, '"mentor" is a further relation'],
    [{ fields: { directors: ['name.first'] } }, 'is not a component'],
    [{ fields: { '': ['updatedAt'] } }, `"updatedAt" is Strapi's bookkeeping`],
    [null, 'The options must be an object'],
  ])('a wrong option fails at once: %j', (options, message) => {
    expect(register(MOVIE, ['', 'directors'], options)).toThrow(message);
  });

  test('the constructor checks its options, and register its listener and status', () => {
    expect(() => new CollectionChangedHook({ causedby: {} })).toThrow('Did you mean "causedBy"?');
    expect(() => new CollectionChangedHook().register(MOVIE, [''])).toThrow('must be a function');
    expect(register(STUDIO, [''], { status: 'draft' })).toThrow('has no Draft & Publish');
  });

  test("a locale that may be the app's own gets a warning", () => {
    const warn = jest.spyOn(strapi.log, 'warn').mockImplementation(() => {});
    watch(MOVIE, [''], { locale: ['en', 'xx'] });
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining('"xx", which Strapi does not list')],
    ]);
  });

  async function eventsOfALife(hookOptions, options) {
    const types = [];
    const listener = ({ causedBy }) => types.push(causedBy.eventType);
    const hook = new CollectionChangedHook(hookOptions);
    hook.register(STUDIO, [''], listener, options);
    const fox = await create(STUDIO, {});
    await update(STUDIO, fox, { name: 'x' });
    await docs(STUDIO).delete({ documentId: fox.documentId });
    hook.unregister(STUDIO, [''], listener);
    return types.join(' ');
  }

  test.each([
    [undefined, undefined, 'afterCreate afterUpdate'],
    [
      { emitBeforeEvents: true },
      {},
      'beforeCreate afterCreate beforeUpdate afterUpdate beforeDelete',
    ],
    [
      { emitBeforeEvents: true, emitBeforeUpdate: false },
      { emitAfterCreate: false },
      'beforeCreate afterUpdate beforeDelete',
    ],
    [
      { emitBeforeCreate: true, emitAfterDelete: true },
      { emitBeforeEvents: false },
      'afterCreate afterUpdate afterDelete',
    ],
  ])("onSelf %j with the listener's %j gives %s", async (forHook, forListener, expected) => {
    expect(await eventsOfALife({ onSelf: forHook }, { onSelf: forListener })).toBe(expected);
  });

  test('onSelf does not apply to other paths, even to the same type', async () => {
    const ada = await create(PERSON, { name: 'Ada' });
    await create(PERSON, { name: 'Bob', mentor: ada.id });
    const people = watch(PERSON, ['mentor'], {
      onSelf: { emitBeforeEvents: true, emitAfterDelete: false },
    });

    await docs(PERSON).delete({ documentId: ada.documentId });
    expect(await people.summary()).toEqual(['mentor afterDelete Bob draft']);
  });

  test('unregister takes away the given paths only, and registering twice adds nothing', async () => {
    const ada = await create(PERSON, {});
    await create(MOVIE, { directors: [ada.id], cast: [{ actor: ada.id }] });
    const heard = [];
    const listener = ({ causedBy }) => heard.push(causedBy.relationPath);
    const hook = listen(MOVIE, ['directors', 'cast.actor'], listener);

    hook.register(MOVIE, ['cast.actor', 'cast.actor'], listener);
    hook.unregister(MOVIE, ['cast.actor'], () => {});
    new CollectionChangedHook().unregister(MOVIE, ['cast.actor'], listener);
    await update(PERSON, ada, { name: 'a' });
    expect(heard.splice(0)).toEqual(['directors', 'cast.actor']);

    hook.unregister(MOVIE, ['directors'], listener);
    await update(PERSON, ada, { name: 'b' });
    expect(heard).toEqual(['cast.actor']);
  });
});
