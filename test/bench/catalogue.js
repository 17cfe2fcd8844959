const { chunk, range } = require('lodash');

const CAST_SIZE = 5;
const FILMS_PER_ACTOR = 20;

const schema = {
  contentTypes: {
    movie: {
      attributes: {
        title: { type: 'string' },
        year: { type: 'integer' },
        cast: { type: 'component', component: 'film.role', repeatable: true },
      },
    },
    person: { attributes: { name: { type: 'string' }, bio: { type: 'text' } } },
  },
  components: {
    'film.role': {
      character: { type: 'string' },
      actor: { type: 'relation', relation: 'oneToOne', target: 'api::person.person' },
    },
  },
};

const CARDS = {
  source: 'api::movie.movie',
  fields: ['title', 'year'],
  populate: { cast: { populate: { actor: { fields: ['name'] } } } },
  map: ({ title, year, cast }) => ({
    title,
    year,
    actors: cast.map(({ actor }) => actor?.name ?? null),
  }),
  fieldIndexes: [{ field: 'year' }, { field: 'actors', array: true }],
  search: ['title', 'actors'],
};

/** Fills an empty database with made-up films, in raw SQL. Row ids count from 1. */
async function fillCatalogue(strapi, films, moreTables = {}) {
  const roles = films * CAST_SIZE;
  const actors = Math.floor(roles / FILMS_PER_ACTOR);
  const now = new Date();
  const entry = (documentId) => ({
    document_id: documentId,
    created_at: now,
    updated_at: now,
    published_at: now,
  });
  const tables = {
    persons: [actors, (i) => ({ ...entry(`person${i}`), name: `Person ${i}` })],
    movies: [films, (i) => ({ ...entry(`movie${i}`), title: `Film ${i}`, year: 1950 + (i % 75) })],
    components_film_roles: [roles, (i) => ({ character: `Role ${i}` })],
    components_film_roles_actor_lnk: [
      roles,
      (i) => ({ role_id: i + 1, person_id: (i % actors) + 1 }),
    ],
    movies_cmps: [
      roles,
      (i) => ({
        entity_id: Math.floor(i / CAST_SIZE) + 1,
        cmp_id: i + 1,
        component_type: 'film.role',
        field: 'cast',
        order: (i % CAST_SIZE) + 1,
      }),
    ],
  };
  for (const [table, [count, rowOf]] of Object.entries({ ...tables, ...moreTables })) {
    await strapi.db.connection.transaction(async (trx) => {
      for (const indexes of chunk(range(count), 400)) await trx(table).insert(indexes.map(rowOf));
    });
    const analyze = { postgres: 'analyze ??', mysql: 'analyze table ??' }[strapi.db.dialect.client];
    if (analyze) await strapi.db.connection.raw(analyze, [table]);
  }
  return { actors };
}

module.exports = { CARDS, CAST_SIZE, FILMS_PER_ACTOR, fillCatalogue, schema };
