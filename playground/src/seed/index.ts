import type { Core } from '@strapi/strapi';
import { Presets, SingleBar } from 'cli-progress';
import { chunk } from 'lodash';
import { FILM_INDEX } from '../film-index';
import { slugFor } from '../slugs';
import { DISTRIBUTOR, GENRE, MOVIE, PERSON, RELEASE } from '../uids';
import { readFilms, type Film } from './films';

type NamedType = typeof PERSON | typeof GENRE | typeof DISTRIBUTOR;

/** Seeds once. An interrupted run goes on where it stopped, and later edits are left alone. */
export async function seed(strapi: Core.Strapi): Promise<void> {
  const progress = strapi.store({ type: 'playground', name: 'seed' });
  const stored = (await progress.get({ key: 'films' })) as number | null;
  const films = readFilms();
  let done = stored ?? 0;
  if (done === films.length) return;

  const format = 'Seeding {bar} {value}/{total} films';
  const bar = new SingleBar(
    { format, stream: process.stdout, noTTYOutput: true, notTTYSchedule: 10_000 },
    Presets.shades_classic,
  );
  bar.start(films.length, done);
  try {
    for (const batch of chunk(films.slice(done), 50)) {
      await strapi.db.transaction(async () => {
        if (done === 0) await prepareSite(strapi);
        for (const film of batch) await createFilm(strapi, film);
        await progress.set({ key: 'films', value: done + batch.length });
      });
      bar.update((done += batch.length));
      // SQLite answers without ever yielding, which would leave Ctrl+C unheard.
      await new Promise(setImmediate);
    }
  } finally {
    bar.stop();
  }
}

async function prepareSite(strapi: Core.Strapi): Promise<void> {
  await strapi.db
    .query('plugin::i18n.locale')
    .create({ data: { code: 'fr', name: 'French (fr)' } });
  const roles = strapi.db.query('plugin::users-permissions.role');
  const { id: role } = (await roles.findOne({ where: { type: 'public' } })) as { id: number };
  const actions = [MOVIE, PERSON, GENRE, DISTRIBUTOR].flatMap((uid) => [
    `${uid}.find`,
    `${uid}.findOne`,
  ]);
  for (const action of [...actions, `plugin::ripple.index-${FILM_INDEX}.find`]) {
    await strapi.db
      .query('plugin::users-permissions.permission')
      .create({ data: { action, role } });
  }
}

/** A draft and its published version, through the Query Engine, which is several times as fast. */
async function createFilm(strapi: Core.Strapi, film: Film): Promise<void> {
  const { title, released, runningTime, imdbRating } = film;
  const director = await findOrCreate(strapi, PERSON, film.director);
  const distributor = await findOrCreate(strapi, DISTRIBUTOR, film.distributor);
  const now = new Date();
  const content = {
    title,
    slug: slugFor(title, film.director ? [film.director] : []),
    year: released ? Number(released.slice(0, 4)) : null,
    runningTime,
    imdbRating,
    directors: director ? [director] : [],
    genre: await findOrCreate(strapi, GENRE, film.genre),
    locale: 'en',
    updatedAt: now,
  };
  let documentId: string | undefined;
  for (const publishedAt of [null, now]) {
    const { id } = (await strapi.db
      .query(RELEASE)
      .create({ data: { date: released, distributor } })) as { id: number };
    const releases = [{ id, __pivot: { field: 'releases', component_type: RELEASE } }];
    const data = { ...content, documentId, publishedAt, releases };
    ({ documentId } = (await strapi.db.query(MOVIE).create({ data })) as { documentId: string });
  }
}

async function findOrCreate(
  strapi: Core.Strapi,
  uid: NamedType,
  name: string | null,
): Promise<number | null> {
  if (name === null) return null;
  const rows = strapi.db.query(uid);
  const row = ((await rows.findOne({ where: { name } })) ??
    (await rows.create({ data: { name } }))) as { id: number };
  return row.id;
}
