import type { Core } from '@strapi/strapi';
import { relationCount, ripple, unique } from 'strapi-plugin-ripple';
import * as v from 'strapi-plugin-ripple/validate';
import { GENRE, MOVIE } from './uids';

const noReleaseBeforeItsYear = v.pipe(
  v.object({
    year: v.optional(v.pipe(v.number(), v.min(1888, 'There were no films before {min}'))),
    releases: v.array(v.object({ date: v.optional(v.date()) })),
  }),
  v.inspect(({ year, releases }, { report }) => {
    for (const [index, { date }] of releases.entries()) {
      if (!year || !date || date.getUTCFullYear() >= year) continue;
      report({
        message: `A film from ${year} cannot be released earlier`,
        at: [['releases', index, 'date']],
      });
    }
  }),
);

const readyToPublish = v.object({
  title: v.label('The title', v.pipe(v.string(), v.nonEmpty())),
  cast: v.array(v.object({ character: v.string('Name the character') })),
});

export function addFilmRules(strapi: Core.Strapi): void {
  const { addRules } = ripple(strapi);
  addRules(MOVIE, noReleaseBeforeItsYear);
  addRules(
    MOVIE,
    [readyToPublish, relationCount('cast.actor', { min: 1, message: 'Choose an actor' })],
    { on: 'publish' },
  );
  addRules(GENRE, unique('name'));
}
