import type { Core } from '@strapi/strapi';
import { didYouMean } from '../store/input/suggest';

/**
 * Which locales exist is in the database, and can change. So this goes by the codes that the admin
 * panel offers: a misspelling of one is an error, and any other code may be the app's own.
 */
export function checkLocaleCodes(strapi: Core.Strapi, codes: readonly string[]): void {
  const i18n = strapi.plugin('i18n') as Core.Plugin | undefined;
  const service = i18n?.service<{ getIsoLocales(): { code: string }[] }>('iso-locales');
  if (!service) return;
  const known = service.getIsoLocales().map(({ code }) => code);
  const spelling = (code: string): string => code.toLowerCase().replaceAll('_', '-');
  for (const code of codes.filter((given) => !known.includes(given))) {
    const meant = known.find((other) => spelling(other) === spelling(code));
    if (meant) throw new Error(`There is no locale "${code}". Did you mean "${meant}"?`);
    strapi.log.warn(
      `[ripple] The option "locale" has "${code}", which Strapi does not list.${didYouMean(code, known)}`,
    );
  }
}
