import { factories } from '@strapi/strapi';
import { validateBody, validateQuery } from 'strapi-plugin-ripple';
import * as v from 'strapi-plugin-ripple/validate';
import { slugFor } from '../../../slugs';
import { MOVIE } from '../../../uids';

const search = v.object({
  minRating: v.optional(v.pipe(v.number(), v.min(0), v.max(10)), 0),
  genres: v.optional(v.array(v.string())),
  limit: v.optional(v.pipe(v.number(), v.integer(), v.min(1), v.max(100)), 10),
});

const name = v.pipe(v.string(), v.trim(), v.nonEmpty(), v.maxLength(200));
const film = v.object({ title: name, directors: v.wrapInArray(name) }, { unknownKeys: 'reject' });

export default factories.createCoreController(MOVIE, ({ strapi }) => ({
  async best(ctx) {
    const { minRating, genres, limit } = await validateQuery(ctx, search);
    const data = await strapi.documents(MOVIE).findMany({
      status: 'published',
      fields: ['title', 'year', 'imdbRating'],
      filters: {
        imdbRating: { $gte: minRating },
        ...(genres && { genre: { name: { $in: genres } } }),
      },
      sort: 'imdbRating:desc',
      limit,
    });
    return { data };
  },

  async previewSlug(ctx) {
    const { title, directors } = await validateBody(ctx, film);
    return { data: { slug: slugFor(title, directors) } };
  },
}));
