// The tables of the store's fixture, with every kind of index that the file can hold.
const DECLARATION = {
  tables: {
    people: {
      key: 'slug',
      fieldIndexes: [{ field: 'email', unique: true, transform: 'lowercase' }],
      metadata: { owner: 'casting' },
    },
    films: {
      key: ['series', 'part'],
      fieldIndexes: [
        { field: 'release.year' },
        { field: 'tags', array: true, transform: ['foldToAscii', 'lowercase'] },
        { field: 'director', relation: { target: 'people' } },
        { field: 'cast', array: true, relation: { target: 'people' } },
      ],
      search: [{ field: 'title', weight: 2 }, 'tags'],
      history: true,
    },
  },
};

const PEOPLE = [
  { id: 1, slug: 'jeunet', email: 'JP@example.com' },
  { id: 2, slug: 'tautou', 'odd "key".name': [null, 1.5, true, '😀'] },
];
const FILM = {
  series: 'paris',
  part: 1,
  title: 'Amélie',
  release: { year: 2001 },
  tags: ['Comédie'],
  director: 1,
  cast: [2],
};

module.exports = { DECLARATION, FILM, PEOPLE };
