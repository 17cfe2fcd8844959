const fs = require('node:fs');
const { DatabaseMigrator } = require('strapi-plugin-ripple/store');
const { useStores } = require('../support/store');
const { DECLARATION, FILM, PEOPLE } = require('./store-tables');

const { file, open } = useStores();

test.each(['format-1'])('a store of %s opens whole, and can be written to', (format) => {
  fs.copyFileSync(`${__dirname}/${format}/store.db`, file());
  const store = open(file());
  store.define(DECLARATION);
  const [people, films] = ['people', 'films'].map((name) => store.getJsonTable(name));
  const film = { ...FILM, id: 1 };

  expect([people.getAll(), films.getAll()]).toEqual([PEOPLE, [film]]);
  const filters = {
    'release.year': 2001,
    tags: 'comedie',
    'director.email': 'jp@example.com',
    cast: 2,
  };
  expect(films.find({ filters, search: 'amel' }).results).toEqual([film]);
  expect(films.getByKey(['paris', 1])).toEqual(film);
  expect(films.getHistory(1).map(({ entry }) => entry.title)).toEqual(['Untitled', 'Amélie']);
  expect(people.getMetadata().metadata).toEqual({ owner: 'casting' });
  expect(store.document('settings', {}).get()).toEqual({ theme: 'dark' });
  expect(new DatabaseMigrator(store.db, 'patches').getCurrentVersion()).toBe('1.2.0');

  // The id of the deleted entry is not given out again.
  expect(people.create({ slug: 'new' }).id).toBe(4);
  expect(() => people.create({ slug: 'twin', email: 'jp@EXAMPLE.com' })).toThrow('"email"');
  expect(() => films.create({ ...FILM, part: 2, director: 9 })).toThrow('"director"');
});
