import type { Core, Schema, Struct } from '@strapi/strapi';
import { expectTypeOf } from 'expect-type';
import { ripple } from 'strapi-plugin-ripple';

// As `strapi ts:generate-types` writes them.
interface Person extends Struct.CollectionTypeSchema {
  collectionName: 'people';
  info: { displayName: 'Person'; singularName: 'person'; pluralName: 'people' };
  attributes: {
    name: Schema.Attribute.String & Schema.Attribute.Required;
    bio: Schema.Attribute.Text;
  };
}

interface Movie extends Struct.CollectionTypeSchema {
  collectionName: 'movies';
  info: { displayName: 'Movie'; singularName: 'movie'; pluralName: 'movies' };
  attributes: {
    title: Schema.Attribute.String & Schema.Attribute.Required;
    year: Schema.Attribute.Integer;
    directors: Schema.Attribute.Relation<'manyToMany', 'api::person.person'>;
  };
}

declare module '@strapi/strapi' {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  export namespace Public {
    export interface ContentTypeSchemas {
      'api::movie.movie': Movie;
      'api::person.person': Person;
    }
  }
}

declare const app: Core.Strapi;
const { defineIndex, getIndex } = ripple(app);

const cards = defineIndex('cards', {
  source: 'api::movie.movie',
  fields: ['title'],
  populate: { directors: { fields: ['name'] } },
  map(movie) {
    // @ts-expect-error It is not among the fields.
    movie.year;
    return { title: movie.title ?? '', by: (movie.directors ?? []).map(({ name }) => name ?? '') };
  },
  fieldIndexes: [{ field: 'by', array: true }],
  search: ['title'],
  sink: { upsert: (records) => expectTypeOf(records[0].by).toEqualTypeOf<string[]>(), remove() {} },
});

void cards.find({ filters: { by: { $eq: 'Ada' } } }).then(({ results: [card] }) => {
  expectTypeOf(card.title).toBeString();
  expectTypeOf(card.locale).toEqualTypeOf<string | null>();
});
// @ts-expect-error A record has no such field.
void cards.count({ filters: { year: 1979 } });

// @ts-expect-error There is no such type.
defineIndex('bad', { source: 'api::film.film' });
// @ts-expect-error There is no such attribute.
defineIndex('bad', { source: 'api::movie.movie', fields: ['titel'] });
defineIndex('bad', {
  source: 'api::movie.movie',
  map: () => ({ a: 1 }),
  // @ts-expect-error The record has no such field.
  fieldIndexes: [{ field: 'b' }],
});

void defineIndex('plain', { source: 'api::person.person' })
  .get('x')
  .then((person) => expectTypeOf(person?.bio).toExtend<string | null | undefined>());
void getIndex<{ title: string }>('cards')
  .facets(['title'])
  .then(({ title }) => title[0].count);
