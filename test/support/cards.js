const { MOVIE } = require('./schema');

/** The index that most tests use. */
const CARDS = {
  source: MOVIE,
  fields: ['title', 'year'],
  populate: { cast: { fields: [], populate: { actor: { fields: ['name'] } } } },
  map: ({ title, year, cast }) => ({
    title,
    year,
    actors: cast.flatMap(({ actor }) => actor?.name ?? []),
  }),
  fieldIndexes: [{ field: 'title' }, { field: 'year' }, { field: 'actors', array: true }],
  search: ['title', 'actors'],
};

const NO_DRIFT = { missing: [], stale: [], orphaned: [] };

const castOf = (...people) => people.map(({ documentId }) => ({ actor: documentId }));

/** A table, past Strapi and Ripple. */
const raw = (table) => strapi.db.getConnection(table);

module.exports = { CARDS, NO_DRIFT, castOf, raw };
