import { distance } from 'fastest-levenshtein';
import { minBy } from 'lodash';

/** Longer input is no typo, and would make the comparison slow. */
const COMPARED_LENGTH = 200;

/** A sentence that names the valid name nearest to `name`, with a leading space. */
export function didYouMean(name: string, validNames: Iterable<string>): string {
  const typed = name.slice(0, COMPARED_LENGTH).toLowerCase();
  // The last part counts too, so that "movie" is near "api::movie.movie".
  const nearest = minBy([...validNames], (valid) => {
    const whole = valid.toLowerCase();
    const lastPart = whole.slice(whole.lastIndexOf('.') + 1);
    // Of names that are as near, the shortest wins.
    return Math.min(distance(typed, whole), distance(typed, lastPart)) + whole.length / 1000;
  });
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
