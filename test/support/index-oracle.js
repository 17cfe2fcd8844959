const { cloneDeep, sortBy } = require('lodash');
const U = require('./schema');

const name = { fields: ['name'] };
const withoutIds = (entry) =>
  JSON.parse(JSON.stringify(entry, (key, value) => (key === 'id' ? undefined : value)));
const names = (list) => list.map((one) => one.name);

/** Definitions for the property test. Those without a `map` depend on row ids and timestamps too. */
const INDEXES = {
  cards: {
    source: U.MOVIE,
    fields: ['title'],
    populate: {
      directors: name,
      genre: name,
      cast: { fields: ['character'], populate: { actor: name } },
    },
    map: ({ title, directors, genre, cast }) =>
      title === null
        ? null
        : {
            title,
            by: names(directors),
            genre: genre?.name,
            cast: cast.map((role) => [role.character, role.actor?.name]),
          },
  },
  whole: {
    source: U.MOVIE,
    status: 'draft',
    populate: ['cast.stunts.doubles', 'seo.image', 'poster', 'sequel', 'localizations'],
  },
  ids: {
    source: U.MOVIE,
    fields: 'year',
    populate: {
      directors: { fields: [] },
      cast: { fields: [] },
      localizations: { fields: ['title'] },
      sequel: { fields: [], populate: { localizations: { fields: ['slug'] } } },
    },
  },
  zones: {
    source: U.MOVIE,
    status: 'draft',
    fields: ['slug'],
    populate: {
      body: {
        on: {
          'block.quote': { populate: { by: name } },
          'block.gallery': { populate: 'images' },
          'block.embed': {
            populate: { section: { fields: ['name'], populate: { blocks: { populate: '*' } } } },
          },
        },
      },
    },
    map: withoutIds,
  },
  filtered: {
    source: U.PERSON,
    status: 'draft',
    fields: ['name'],
    filters: { $or: [{ bio: { $notNull: true } }, { mentor: { name: { $notNull: true } } }] },
    populate: {
      pupils: { count: true },
      directed: {
        fields: ['slug'],
        filters: { genre: { name: { $notNull: true } } },
        sort: ['title:desc', 'documentId', 'locale'],
      },
    },
    map: ({ name: own, pupils, directed }) => ({
      own,
      pupils,
      directed: directed.map(({ documentId, slug }) => [documentId, slug]),
    }),
  },
  studios: {
    source: U.STUDIO,
    populate: {
      staff: name,
      partners: name,
      country: true,
      films: { fields: ['title'], populate: 'poster' },
    },
  },
  genres: {
    source: U.GENRE,
    fields: ['name'],
    populate: { movies: { fields: ['year'], populate: { directors: name } } },
    map: withoutIds,
  },
  comments: {
    source: U.COMMENT,
    populate: {
      subject: { on: { [U.STUDIO]: name, [U.MOVIE]: { populate: 'directors' } } },
      about: { on: { [U.PERSON]: name } },
    },
    map: withoutIds,
  },
};

/** What the Document Service answers now, sanitized by Strapi itself, and mapped. */
async function expectedRecords({
  source,
  status = 'published',
  fields,
  populate,
  filters,
  map = (entry) => entry,
}) {
  const { sanitize } = require('@strapi/utils');
  const isLocalized = strapi.getModel(source).pluginOptions?.i18n?.localized;
  const params = cloneDeep({
    status,
    locale: '*',
    populate,
    filters,
    sort: 'id',
    fields: fields && [fields, isLocalized ? 'locale' : []].flat(),
  });
  const records = new Map();
  const documents = strapi.documents(source);
  // Strapi leaves the entries that it reads together out of each other's localizations.
  const alone = ({ documentId, locale }) =>
    documents.findOne({ ...cloneDeep(params), documentId, locale });
  const isReadAlone = JSON.stringify(populate ?? '').includes('localizations');
  for (const listed of await documents.findMany(cloneDeep(params))) {
    const found = isReadAlone ? await alone(listed) : listed;
    const context = { schema: strapi.getModel(source), getModel: (uid) => strapi.getModel(uid) };
    const entry = await sanitize.sanitizers.defaultSanitizeOutput(context, found);
    const key = { documentId: found.documentId, locale: isLocalized ? found.locale : null };
    const result = map(entry);
    records.set(JSON.stringify(key), result && JSON.parse(JSON.stringify({ ...result, ...key })));
  }
  return sortBy([...records.values()].filter(Boolean), ['documentId', 'locale']);
}

async function recordsOf(index) {
  const { results } = await index.find({ locale: '*', pagination: { pageSize: 1_000_000 } });
  return sortBy(results, ['documentId', 'locale']);
}

module.exports = { INDEXES, expectedRecords, recordsOf };
