import type { Core } from '@strapi/strapi';
import { defineFilmIndex } from './film-index';
import { addFilmRules } from './rules';
import { keepSlugsInStep } from './slugs';

export default {
  bootstrap({ strapi }: { strapi: Core.Strapi }): void {
    keepSlugsInStep(strapi);
    addFilmRules(strapi);
    defineFilmIndex(strapi);
  },
};
