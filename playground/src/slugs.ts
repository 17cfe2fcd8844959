import type { Core } from '@strapi/strapi';
import { strings } from '@strapi/utils';
import { chunk } from 'lodash';
import { CollectionChangedHook } from 'strapi-plugin-ripple';
import { MOVIE } from './uids';

interface Film {
  id: number;
  title: string | null;
  slug: string | null;
  directors: { name: string }[];
}

export function slugFor(title: string | null, directors: string[]): string {
  return strings.nameToSlug([title ?? 'untitled', ...directors].join(' '), { separator: '-' });
}

/** Each version of a film gets the slug of its own title and directors. */
export function keepSlugsInStep(strapi: Core.Strapi): void {
  const films = strapi.db.query(MOVIE);
  new CollectionChangedHook().register(
    MOVIE,
    ['', 'directors'],
    async ({ idsAffected }) => {
      for (const ids of chunk(idsAffected, 500)) {
        const found = (await films.findMany({
          select: ['id', 'title', 'slug'],
          where: { id: ids },
          populate: { directors: { select: ['name'] } },
        })) as Film[];
        for (const film of found) {
          const slug = slugFor(
            film.title,
            film.directors.map(({ name }) => name),
          );
          // By row, so that no draft gets published. `updateMany` leaves `updatedAt` alone, by
          // which the admin panel tells whether a draft is modified.
          if (slug !== film.slug)
            await films.updateMany({ where: { id: film.id }, data: { slug } });
        }
      }
    },
    { name: 'slugs', fields: { '': ['title', 'slug'], directors: ['name'] } },
  );
}
