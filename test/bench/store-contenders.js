const path = require('node:path');
const Database = require('better-sqlite3');
const { JsonTableDb } = require('strapi-plugin-ripple/store');

/** Each slug is in one film, and each actor in about nine. */
const film = (n, size) => ({
  slug: `film-${(n * 7919) % size}`,
  title: `The film that has the number ${n}`,
  year: 1900 + (n % 125),
  rating: (n % 90) / 10,
  actors: [1, 2, 3].map((role) => `actor-${(n * 31 + role * 104_729) % Math.floor(size / 3)}`),
  facts: { minutes: 80 + (n % 70), country: 'Denmark', colour: n % 5 > 0 },
});

function ripple(directory, exclusive = false) {
  const store = JsonTableDb.open(path.join(directory, `ripple-${exclusive}.db`), { exclusive });
  const table = store.createAndInitJsonTable('films', {
    fieldIndexes: [{ field: 'slug' }, { field: 'year' }, { field: 'actors', array: true }],
  });
  return {
    table,
    insert: (films) => table.create(films),
    close: () => store.close(),
    lookups: {
      'by id': ({ id }) => [table.getById(id)].filter(Boolean),
      'by field, where': ({ slug }) =>
        table.find({ filter: { where: '"slug" = ?', bindValues: [slug] } }).results,
      'by field, filters': ({ slug }) => table.find({ filters: { slug } }).results,
      'by array item': ({ actors }) => table.find({ filters: { actors: actors[0] } }).results,
    },
  };
}

function handWritten(directory) {
  const db = new Database(path.join(directory, 'hand.db'));
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
    CREATE TABLE films (id INTEGER PRIMARY KEY, json TEXT NOT NULL, slug TEXT, year INTEGER);
    CREATE INDEX films_slug ON films (slug);
    CREATE INDEX films_year ON films (year);
    CREATE TABLE actors (film INTEGER, name TEXT, PRIMARY KEY (film, name)) WITHOUT ROWID;
    CREATE INDEX actors_name ON actors (name);`);
  const addFilm = db.prepare('INSERT INTO films VALUES (?, ?, ?, ?)');
  const addActor = db.prepare('INSERT OR IGNORE INTO actors VALUES (?, ?)');
  const select = (where) => db.prepare(`SELECT json FROM films WHERE ${where} ORDER BY id`).pluck();
  const [byId, bySlug] = [select('id = ?'), select('slug = ?')];
  const byActor = select('id IN (SELECT film FROM actors WHERE name = ?)');
  const parse = (json) => JSON.parse(json);
  const withSlug = ({ slug }) => bySlug.all(slug).map(parse);
  let lastId = 0;
  return {
    insert: db.transaction((films) => {
      for (const one of films) {
        one.id = ++lastId;
        addFilm.run(one.id, JSON.stringify(one), one.slug, one.year);
        for (const name of one.actors) addActor.run(one.id, name);
      }
    }),
    close: () => db.close(),
    lookups: {
      'by id': ({ id }) => [parse(byId.get(id))].filter(Boolean),
      'by field, where': withSlug,
      'by field, filters': withSlug,
      'by array item': ({ actors }) => byActor.all(actors[0]).map(parse),
    },
  };
}

async function nedb(directory) {
  const Datastore = require('@seald-io/nedb');
  const db = new Datastore({ filename: path.join(directory, 'films.nedb') });
  await db.loadDatabaseAsync();
  for (const fieldName of ['slug', 'year', 'actors']) await db.ensureIndexAsync({ fieldName });
  const withSlug = ({ slug }) => db.findAsync({ slug });
  let lastId = 0;
  return {
    isAsync: true,
    insert: (films) => db.insertAsync(films.map((one) => Object.assign(one, { _id: ++lastId }))),
    lookups: {
      'by id': ({ id }) => db.findAsync({ _id: id }),
      'by field, where': withSlug,
      'by field, filters': withSlug,
      'by array item': ({ actors }) => db.findAsync({ actors: actors[0] }),
    },
  };
}

module.exports = { CONTENDERS: { ripple, handWritten, nedb }, film };
