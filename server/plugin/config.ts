import { isText } from '../store/input/expectations';
import { didYouMean } from '../store/input/suggest';

/** The plugin's `config` in `config/plugins`. */
export interface RippleConfig {
  /** Add the database indexes that walking links backwards needs. @default true */
  linkIndexes: boolean;
  /** How many listeners in a row may be set off by each other's writes. @default 16 */
  maxDepth: number;
  /** The folder of the store's files, from the app's root. @default '.ripple' */
  directory: string;
}

const DEFAULTS: RippleConfig = { linkIndexes: true, maxDepth: 16, directory: '.ripple' };

export const config = {
  default: DEFAULTS,
  // Synchronous, because Strapi does not await it.
  validator(given: Record<string, unknown>): void {
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(DEFAULTS, key));
    if (unknown !== undefined) {
      throw new Error(
        `There is no setting "${unknown}".${didYouMean(unknown, Object.keys(DEFAULTS))}`,
      );
    }
    const { linkIndexes, maxDepth, directory } = given;
    if (!isText(directory)) throw new Error('"directory" must be the path of a folder.');
    if (typeof linkIndexes !== 'boolean') throw new Error('"linkIndexes" must be true or false.');
    if (!Number.isInteger(maxDepth) || Number(maxDepth) < 1 || Number(maxDepth) > 1000) {
      throw new Error('"maxDepth" must be a whole number from 1 to 1000.');
    }
  },
};
