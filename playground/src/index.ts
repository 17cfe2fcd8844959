import type { Core } from '@strapi/strapi';
import { keepSlugsInStep } from './slugs';

export default {
  bootstrap({ strapi }: { strapi: Core.Strapi }): void {
    keepSlugsInStep(strapi);
  },
};
