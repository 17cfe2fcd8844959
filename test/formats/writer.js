// The app that wrote the fixtures of the journal, and that reads them again.
const { CollectionChangedHook, ripple } = require('strapi-plugin-ripple');

const [MOVIE, PERSON] = ['api::movie.movie', 'api::person.person'];

const schema = {
  components: {},
  contentTypes: {
    movie: {
      attributes: {
        title: { type: 'string' },
        director: { type: 'relation', relation: 'manyToOne', target: PERSON },
      },
    },
    person: { attributes: { name: { type: 'string' } } },
  },
};

const TABLES = ['ripple_journal', 'ripple_deliveries', 'ripple_feeds', 'ripple_leases'];
const INDEX_FILE = 'data/indexes/0/cards.live.db';

const start = (app) => app.start({ schema, ripple: { config: { directory: '../data' } } });

async function addContent(name) {
  const { id } = await strapi.db.query(PERSON).create({ data: { documentId: 'ridley', name } });
  const data = { documentId: 'alien', title: 'Alien', director: id };
  await strapi.db.query(MOVIE).create({ data });
}

const rename = (name) => strapi.documents(PERSON).update({ documentId: 'ridley', data: { name } });

function register({ listener, upsert }) {
  const options = { name: 'purge', durable: true, causedBy: { includeDiffs: true } };
  new CollectionChangedHook(options).register(MOVIE, ['director'], listener);
  return ripple(strapi).defineIndex('cards', {
    source: MOVIE,
    fields: ['title'],
    populate: { director: { fields: ['name'] } },
    fieldIndexes: [{ field: 'director.name' }],
    search: ['title'],
    sink: { upsert, remove() {} },
  });
}

module.exports = { INDEX_FILE, TABLES, addContent, register, rename, schema, start };
