import type { Core } from '@strapi/strapi';
import { ripple } from 'strapi-plugin-ripple';
import { MOVIE } from './uids';

export const FILM_INDEX = 'films';

interface Named {
  name: string;
}

// With Strapi's generated types, `map` would know this by itself.
interface Film {
  title: string | null;
  year: number | null;
  genre: Named | null;
  directors: Named[];
  releases: { distributor: Named | null }[];
}

export interface FilmCard {
  title: string | null;
  year: number | null;
  genre: string | null;
  directors: string[];
  distributors: string[];
}

/** Served at `/api/ripple/indexes/films?search=alien&facets=genre,distributors`. */
export function defineFilmIndex(strapi: Core.Strapi): void {
  ripple(strapi).defineIndex(FILM_INDEX, {
    source: MOVIE,
    fields: ['title', 'year'],
    populate: {
      genre: { fields: ['name'] },
      directors: { fields: ['name'] },
      releases: { fields: [], populate: { distributor: { fields: ['name'] } } },
    },
    map: (entry): FilmCard => {
      const { title, year, genre, directors, releases } = entry as unknown as Film;
      return {
        title,
        year,
        genre: genre?.name ?? null,
        directors: directors.map(({ name }) => name),
        distributors: releases.flatMap(({ distributor }) => distributor?.name ?? []),
      };
    },
    fieldIndexes: [
      { field: 'title' },
      { field: 'year' },
      { field: 'genre' },
      { field: 'directors', array: true },
      { field: 'distributors', array: true },
    ],
    search: [{ field: 'title', weight: 3 }, 'directors', 'distributors'],
    rest: true,
  });
}
