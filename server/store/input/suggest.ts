import { distance } from 'fastest-levenshtein';
import { minBy } from 'lodash';

/** Longer input is no typo, and would make the comparison slow. */
const COMPARED_LENGTH = 200;

/** A sentence with a leading space that names the valid name nearest to `name`, if one is near. */
export function didYouMean(name: string, validNames: Iterable<string>): string {
  const typed = name.slice(0, COMPARED_LENGTH).toLowerCase();
  const near = [...validNames].flatMap((valid) => {
    const whole = valid.toLowerCase();
    // The last part counts too, so that "movie" is near "api::movie.movie".
    return [whole, whole.slice(whole.lastIndexOf('.') + 1)]
      .map((form) => ({ valid, form, edits: distance(typed, form) }))
      .filter(
        ({ form, edits }) =>
          form.startsWith(typed) || edits <= Math.ceil(Math.max(typed.length, form.length) / 2),
      );
  });
  // Of names that are as near, the shortest wins.
  const nearest = minBy(near, ({ valid, edits }) => edits + valid.length / 1000);
  return nearest ? ` Did you mean "${nearest.valid}"?` : '';
}
