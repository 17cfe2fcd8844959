const fc = require('fast-check');
const { CollectionChangedHook, relationCount, ripple, unique } = require('strapi-plugin-ripple');
const { fuzz, soup } = require('../support/fuzz');
const { captureErrors, createPublished, settled, useStrapi } = require('../support/harness');
const { MOVIE, PERSON } = require('../support/schema');
const { seeded } = require('../support/store');

useStrapi();

// prettier-ignore
const NAMES = ['cast', 'actor', 'directors', 'directed', 'body', 'by', 'poster', 'sequel', 'seo', 'title',
  'name', 'localizations', 'createdBy', 'id', '*', '', '__proto__', 'constructor'];
const paths = soup(NAMES, '.');

/** The engine's own errors, such as reading a property of `undefined`, name no cause. */
const isClear = ({ message }) =>
  !/Cannot (read|set|convert|destructure)|is not (a function|iterable|defined)|call stack/.test(
    message,
  );

describe('any input is taken, or refused with a reason', () => {
  test("a listener's path and fields", () =>
    fuzz(
      fc.tuple(paths, fc.option(fc.array(paths, { maxLength: 1 }), { freq: 2, nil: undefined })),
      ([path, names]) => {
        const [hook, listener] = [new CollectionChangedHook(), () => {}];
        hook.register(MOVIE, [path], listener, names && { fields: { [path]: names } });
        hook.unregister(MOVIE, [path], listener);
      },
      isClear,
    ));

  test("a rule's field", () =>
    fuzz(
      fc.tuple(paths, fc.boolean()),
      ([path, counts]) =>
        ripple(strapi).addRules(MOVIE, counts ? relationCount(path, { min: 1 }) : unique(path))(),
      isClear,
    ));

  test("an index's reading, which if taken can be built", async () => {
    const errors = captureErrors();
    const { documentId } = await createPublished(PERSON, { name: 'Ada' });
    await createPublished(MOVIE, {
      title: 'A',
      directors: [documentId],
      cast: [{ actor: documentId }],
    });
    const key = fc.constantFrom(
      ...NAMES.slice(0, 11),
      'populate',
      'fields',
      'filters',
      'sort',
      'on',
      'count',
      '$or',
      '$eq',
      '$in',
    );
    const values = [fc.constantFrom(true, false, null, 1, '*', 'title', 'name:desc'), paths];
    const reading = fc.dictionary(
      fc.constantFrom('fields', 'populate', 'filters'),
      fc.anything({ key, values, maxDepth: 3, maxKeys: 2 }),
      { minKeys: 1, maxKeys: 1, noNullPrototype: true },
    );
    let built = 0;
    const property = fc.asyncProperty(reading, async (given) => {
      let index;
      try {
        index = ripple(strapi).defineIndex('fuzz', { source: MOVIE, ...given });
      } catch (error) {
        if (isClear(error)) return;
        throw error;
      }
      await settled().finally(() => index.remove());
      built += 1;
    });
    await fc.assert(property, { ...seeded(1000), endOnFailure: true });
    expect([built > 20, errors]).toEqual([true, []]);
  });
});
