// The src/index.js of the app in site.js.
const fs = require('node:fs');
const { CollectionChangedHook, ripple, unique } = require('strapi-plugin-ripple');
const v = require('strapi-plugin-ripple/validate');

const [MOVIE, PERSON] = ['api::movie.movie', 'api::person.person'];

async function seed(strapi) {
  const person = (name) => strapi.documents(PERSON).create({ data: { name } });
  const [weaver, hurt] = [await person('Sigourney Weaver'), await person('John Hurt')];
  const films = {
    Alien: [weaver, hurt],
    Aliens: [weaver],
    '<img src=x onerror=alert(1)>': [weaver],
    'The Elephant Man': [hurt],
  };
  for (const [title, actors] of Object.entries(films)) {
    const cast = actors.map(({ documentId }) => ({ character: 'Lead', actor: documentId }));
    await strapi.documents(MOVIE).create({ data: { title, cast } });
  }
}

module.exports = {
  async bootstrap({ strapi }) {
    console.log('An app may print whatever it likes.');
    const { defineIndex, addRules, store } = ripple(strapi);
    if ((await strapi.documents(MOVIE).count()) === 0) await seed(strapi);
    store.createAndInitJsonTable('notes', { key: 'slug' });
    defineIndex('movie-cards', {
      source: MOVIE,
      fields: ['title'],
      populate: { cast: { populate: { actor: { fields: ['name'] } } } },
      map: ({ title, cast }) => ({ title, actors: cast.map((role) => role.actor?.name) }),
      search: ['title', 'actors'],
      rest: true,
    });
    const purge = ({ id }) => {
      if (fs.existsSync('cdn-is-down')) throw new Error('The CDN answered 503');
      fs.appendFileSync('purged.log', `${process.env.ROLE} ${id}\n`);
    };
    new CollectionChangedHook({ name: 'purge-cdn', durable: true }).register(
      MOVIE,
      ['', 'cast.actor'],
      purge,
    );
    addRules(MOVIE, [
      v.object({
        cast: v.array(
          v.object({ character: v.pipe(v.string(), v.maxLength(20, 'Keep the name short')) }),
        ),
      }),
      unique('title'),
    ]);
    if (process.env.LINK_HOST) {
      const { extractLinks } = require('strapi-plugin-ripple/extract');
      extractLinks(strapi, 'film-sites', {
        source: MOVIE,
        field: 'website',
        allowHosts: [process.env.LINK_HOST],
      });
    }
  },
};
