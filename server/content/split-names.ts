import { castArray } from 'lodash';

/** Strapi takes names as a list, as text with commas, or as a list of such texts. */
export function splitNames(given: string | readonly string[]): string[] {
  return castArray<string>(given).flatMap((text) => text.split(',').map((name) => name.trim()));
}
