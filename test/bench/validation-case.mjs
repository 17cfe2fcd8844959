// Times one library on the film records, and prints millions of records a second.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';

const file = new URL('../data/movies.json', import.meta.resolve('vega-datasets'));
const [library, depth] = process.argv.slice(2);
const checks = depth === 'checks';

// Through JSON, like a request's body.
const withFields = (records, change) =>
  JSON.parse(JSON.stringify(records.map((film) => ({ ...film, ...change(film) }))));
const films = withFields(JSON.parse(readFileSync(file, 'utf8')), ({ Title }) => ({
  Title: String(Title ?? 'Untitled'),
}));
const broken = withFields(films, () =>
  checks
    ? { Title: '', 'IMDB Rating': 11, Director: 7 }
    : { Title: 7, 'IMDB Rating': '', Director: 7 },
);

const TEXTS = ['Distributor', 'Source', 'Major Genre', 'Creative Type', 'Director'];
// prettier-ignore
const COUNTS = ['US Gross', 'Worldwide Gross', 'US DVD Sales', 'Production Budget', 'Running Time min',
  'Rotten Tomatoes Rating', 'IMDB Votes'];
const RATINGS = ['G', 'PG', 'PG-13', 'R', 'NC-17', 'Not Rated', 'Open'];

const shapeOf = ({ title, date, rating, score, text, count }) => ({
  Title: title,
  'Release Date': date,
  'MPAA Rating': rating,
  'IMDB Rating': score,
  ...Object.fromEntries([
    ...TEXTS.map((name) => [name, text]),
    ...COUNTS.map((name) => [name, count]),
  ]),
});

/** Each gives the parsed record, or the messages of its issues. */
const CONTENDERS = {
  async ripple() {
    const v = await import('strapi-plugin-ripple/validate');
    const schema = v.object(
      shapeOf({
        title: checks ? v.pipe(v.string(), v.minLength(1), v.maxLength(200)) : v.string(),
        date: v.string(),
        rating: checks ? v.nullable(v.oneOf(RATINGS)) : v.nullable(v.string()),
        score: checks
          ? v.nullable(v.pipe(v.number(), v.min(0), v.max(10)))
          : v.nullable(v.number()),
        text: v.nullable(v.string()),
        count: checks
          ? v.nullable(v.pipe(v.number(), v.integer(), v.min(0)))
          : v.nullable(v.number()),
      }),
    );
    return (film) => {
      const result = v.safeParse(schema, film);
      return result.valid ? result.value : result.issues;
    };
  },
  async zod() {
    const { z } = await import('zod');
    const schema = z.object(
      shapeOf({
        title: checks ? z.string().min(1).max(200) : z.string(),
        date: z.string(),
        rating: checks ? z.enum(RATINGS).nullable() : z.string().nullable(),
        score: checks ? z.number().min(0).max(10).nullable() : z.number().nullable(),
        text: z.string().nullable(),
        count: checks ? z.number().int().min(0).nullable() : z.number().nullable(),
      }),
    );
    return (film) => {
      const result = schema.safeParse(film);
      return result.success ? result.data : result.error.issues;
    };
  },
  async valibot() {
    const v = await import('valibot');
    const schema = v.object(
      shapeOf({
        title: checks ? v.pipe(v.string(), v.minLength(1), v.maxLength(200)) : v.string(),
        date: v.string(),
        rating: checks ? v.nullable(v.picklist(RATINGS)) : v.nullable(v.string()),
        score: checks
          ? v.nullable(v.pipe(v.number(), v.minValue(0), v.maxValue(10)))
          : v.nullable(v.number()),
        text: v.nullable(v.string()),
        count: checks
          ? v.nullable(v.pipe(v.number(), v.integer(), v.minValue(0)))
          : v.nullable(v.number()),
      }),
    );
    return (film) => {
      const result = v.safeParse(schema, film);
      return result.success ? result.output : result.issues;
    };
  },
  async arktype() {
    const { type } = await import('arktype');
    const schema = type(
      shapeOf({
        title: checks ? '1 <= string <= 200' : 'string',
        date: 'string',
        rating: checks ? type.enumerated(...RATINGS, null) : 'string | null',
        score: checks ? '0 <= number <= 10 | null' : 'number | null',
        text: 'string | null',
        count: checks ? 'number.integer >= 0 | null' : 'number | null',
      }),
    );
    return (film) => schema(film);
  },
};

const validate = await CONTENDERS[library]();
const kept = new Array(films.length);

function rate(records, use) {
  let [passes, total] = [0, 0];
  const start = performance.now();
  for (; performance.now() - start < 700; passes++) {
    for (let i = 0; i < records.length; i++) total += use((kept[i] = validate(records[i])));
  }
  assert.ok(total >= passes * records.length);
  return (passes * records.length) / (performance.now() - start) / 1000;
}

assert.deepEqual(
  films.map((film) => ({ ...validate(film) })),
  films,
);
assert.ok(broken.every((film) => validate(film).length === 3));

const best = (records, use) => Math.max(rate(records, use), rate(records, use));
const valid = best(films, (film) => film.Title.length);
const invalid = best(
  broken,
  (issues) => issues[0].message.length + issues[1].message.length + issues[2].message.length,
);
console.log(JSON.stringify({ valid, invalid }));
