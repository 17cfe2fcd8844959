import { expectTypeOf } from 'expect-type';
import { JsonTableDb, type Entry, type Relation } from 'strapi-plugin-ripple/store';
import { ValidationError } from 'strapi-plugin-ripple/store/error';
import {
  combine,
  foldToAscii,
  lowercase,
  nullToString,
} from 'strapi-plugin-ripple/store/transform';

interface Person {
  name: string;
  spouse: Relation<Person> | null;
}

interface Film {
  title: string;
  year?: number;
  tags: string[];
  facts: { city: string } | null;
  cast: { actor: Relation<Person>; role: string }[];
}

const store = JsonTableDb.open(':memory:');
const films = store.createAndInitJsonTable<Film>('films', {
  fieldIndexes: [
    { field: 'title', transform: [nullToString, combine(lowercase, foldToAscii), 'trim'] },
    { field: 'facts.city', transform: (value: string | null) => value?.length ?? null },
    { field: 'cast.actor', array: true, relation: { target: 'people' } },
  ],
  search: ['title', { field: 'cast.role', weight: 2 }],
});
// @ts-expect-error There is no such field.
store.createJsonTable<Film>('films', { fieldIndexes: [{ field: 'facts.ctiy' }] });

const alien = films.create({
  title: 'Alien',
  tags: [],
  facts: null,
  cast: [{ actor: 1, role: 'Ash' }],
});
expectTypeOf(alien).toEqualTypeOf<Entry<Film>>();
expectTypeOf(films.update([alien])).toEqualTypeOf<Entry<Film>[]>();
// @ts-expect-error The title is missing.
films.create({ tags: [], facts: null, cast: [] });
// @ts-expect-error An update needs an id.
films.update({ title: 'Alien', tags: [], facts: null, cast: [] });

expectTypeOf(films.getById(1)).toEqualTypeOf<Entry<Film> | null>();
expectTypeOf(films.find().results).toEqualTypeOf<Entry<Film>[]>();
expectTypeOf(films.find({ populateFields: false }).results).toEqualTypeOf<number[]>();
expectTypeOf(
  films.filterAll(
    ({ year }) => year,
    ({ title }) => title,
  ),
).toEqualTypeOf<string[]>();
films.find({
  filters: {
    year: { $between: [1970, 1979] },
    tags: ['a'],
    $or: [{ 'facts.city': { $containsi: 'o' } }, { facts: { city: null } }, { id: 4 }],
    cast: { actor: { spouse: { name: 'Ada' } } },
  },
  sort: 'year:desc',
});
// @ts-expect-error There is no such field.
films.find({ filters: { yaer: 1979 } });
// @ts-expect-error There is no such operator.
films.find({ filters: { year: { $after: 1979 } } });
// @ts-expect-error A title is no number.
films.count({ filters: { title: { $gt: 5 } } });

films.on('beforeUpdate', ({ entriesBeforeChange }) =>
  expectTypeOf(entriesBeforeChange).toEqualTypeOf<Entry<Film>[]>(),
);
films.on('afterDelete', ({ entries }) => expectTypeOf(entries).toEqualTypeOf<undefined>());
films.updateAll((film) => {
  film.tags = [];
});
store.truncateJsonTable(films);

const untyped = store.createAndInitJsonTable('notes', { key: 'any.path' });
expectTypeOf(untyped.create([{ a: 1 }])[0]?.id).toEqualTypeOf<number>();
expectTypeOf(untyped.create({ a: 1 }).a).toBeUnknown();

const settings = store.document('settings', { theme: { dark: false, size: 12 } });
expectTypeOf(settings.update({ theme: { dark: true } }).theme.size).toBeNumber();
expectTypeOf(new ValidationError('').issues[0]?.path).toEqualTypeOf<(string | number)[]>();
