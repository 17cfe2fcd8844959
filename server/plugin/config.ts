import { didYouMean } from '../content/suggest';

/** The plugin's `config` in `config/plugins`. */
export interface RippleConfig {
  /** Add the database indexes that walking links backwards needs. @default true */
  linkIndexes: boolean;
  /** How many listeners in a row may be set off by each other's writes. @default 16 */
  maxDepth: number;
}

const DEFAULTS: RippleConfig = { linkIndexes: true, maxDepth: 16 };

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
    const { linkIndexes, maxDepth } = given;
    if (typeof linkIndexes !== 'boolean') throw new Error('"linkIndexes" must be true or false.');
    if (!Number.isInteger(maxDepth) || Number(maxDepth) < 1 || Number(maxDepth) > 1000) {
      throw new Error('"maxDepth" must be a whole number from 1 to 1000.');
    }
  },
};
