// A catalogue that has every kind of attribute, and Draft & Publish and locales at either end of
// its relations.

const uid = (name) => `api::${name}.${name}`;
const string = { type: 'string' };
const secret = { type: 'string', private: true };
const image = { type: 'media', multiple: false };
const relation = (kind, target, rest) => ({
  type: 'relation',
  relation: kind,
  target: uid(target),
  ...rest,
});
const component = (name, repeatable = false) => ({
  type: 'component',
  component: name,
  repeatable,
});
const zone = (...components) => ({ type: 'dynamiczone', components });
const perLocale = (attribute) => ({ ...attribute, pluginOptions: { i18n: { localized: true } } });

const contentTypes = {
  movie: {
    draftAndPublish: true,
    localized: true,
    attributes: {
      title: perLocale(string),
      slug: perLocale(string),
      year: { type: 'integer' },
      notes: perLocale(secret),
      directors: relation('manyToMany', 'person', { inversedBy: 'directed' }),
      genre: relation('manyToOne', 'genre', { inversedBy: 'movies' }),
      sequel: relation('oneToOne', 'movie', { inversedBy: 'prequel' }),
      prequel: relation('oneToOne', 'movie', { mappedBy: 'sequel' }),
      similar: relation('oneToMany', 'movie'),
      cast: perLocale(component('film.role', true)),
      seo: component('shared.seo'),
      body: perLocale(
        zone('block.quote', 'block.praise', 'block.gallery', 'block.embed', 'block.text'),
      ),
      poster: image,
    },
  },
  person: {
    draftAndPublish: true,
    attributes: {
      name: string,
      bio: { type: 'text' },
      pin: { type: 'password' },
      address: component('shared.address'),
      directed: relation('manyToMany', 'movie', { mappedBy: 'directors' }),
      mentor: relation('manyToOne', 'person', { inversedBy: 'pupils' }),
      pupils: relation('oneToMany', 'person', { mappedBy: 'mentor' }),
      passport: relation('oneToOne', 'passport', { inversedBy: 'holder' }),
      employer: relation('manyToOne', 'studio', { inversedBy: 'staff' }),
      mentions: relation('morphMany', 'comment', { morphBy: 'about' }),
    },
  },
  genre: {
    localized: true,
    attributes: {
      name: perLocale(string),
      movies: relation('oneToMany', 'movie', { mappedBy: 'genre' }),
    },
  },
  studio: {
    attributes: {
      name: string,
      staff: relation('oneToMany', 'person', { mappedBy: 'employer' }),
      boss: relation('oneToOne', 'person'),
      films: relation('oneToMany', 'movie'),
      partners: relation('manyToMany', 'studio', { inversedBy: 'partnerOf' }),
      // Strapi cannot publish or clone an entry in which such a list is empty.
      comments: relation('morphMany', 'comment', { morphBy: 'subject' }),
      partnerOf: relation('manyToMany', 'studio', { mappedBy: 'partners' }),
      country: relation('manyToOne', 'country', { inversedBy: 'studios', useJoinTable: false }),
    },
  },
  country: {
    attributes: {
      name: string,
      studios: relation('oneToMany', 'studio', { mappedBy: 'country', useJoinTable: false }),
    },
  },
  passport: {
    attributes: { name: string, holder: relation('oneToOne', 'person', { mappedBy: 'passport' }) },
  },
  section: {
    draftAndPublish: true,
    attributes: { name: string, blocks: zone('block.quote', 'block.text') },
  },
  homepage: {
    kind: 'singleType',
    draftAndPublish: true,
    attributes: { name: string, featured: relation('oneToMany', 'movie') },
  },
  comment: {
    attributes: {
      name: string,
      subject: { type: 'relation', relation: 'morphToOne' },
      about: { type: 'relation', relation: 'morphToMany' },
      author: { type: 'relation', relation: 'manyToOne', target: 'plugin::users-permissions.user' },
    },
  },
  note: { attributes: { name: string, seo: component('shared.seo') } },
  sample: {
    attributes: Object.fromEntries(
      // prettier-ignore
      ['string', 'text', 'richtext', 'email', 'integer', 'biginteger', 'float', 'decimal', 'boolean',
        'date', 'time', 'datetime', 'timestamp', 'json', 'blocks'].map((type) => [`${type}Value`, { type }]),
    ),
  },
};

const components = {
  'film.role': {
    character: string,
    fee: secret,
    actor: relation('oneToOne', 'person'),
    stunts: component('film.stunt', true),
  },
  'film.stunt': { scene: string, doubles: relation('oneToMany', 'person') },
  'shared.seo': { description: string, image },
  'shared.address': { city: string, doorCode: secret, country: relation('oneToOne', 'country') },
  'block.quote': { text: string, by: relation('oneToOne', 'person') },
  'block.praise': { text: string, by: relation('oneToOne', 'studio') },
  'block.gallery': { images: { type: 'media', multiple: true } },
  'block.embed': { section: relation('oneToOne', 'section') },
  'block.text': { text: string },
};

const uids = {
  ...Object.fromEntries(Object.keys(contentTypes).map((name) => [name.toUpperCase(), uid(name)])),
  FILE: 'plugin::upload.file',
  FOLDER: 'plugin::upload.folder',
  USER: 'plugin::users-permissions.user',
};

module.exports = { schema: { contentTypes, components }, ...uids };
