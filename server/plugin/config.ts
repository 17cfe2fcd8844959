import type { Tuning } from '../journal/tuning';
import * as is from '../store/input/expectations';
import { didYouMean } from '../store/input/suggest';

export interface FullConfig extends Tuning {
  /** Add the database indexes that walking links backwards needs. @default true */
  linkIndexes: boolean;
  /** How many listeners in a row may be set off by each other's writes. @default 16 */
  maxDepth: number;
  /** The folder of the store's files, from the app's root. @default '.ripple' */
  directory: string;
}

/** The plugin's `config` in `config/plugins`. */
export type RippleConfig = Partial<FullConfig>;

/** Of the settings that the settings page can override. */
export const LIVE_RANGES = {
  retentionDays: [0.00001, 3650],
  maxAttempts: [1, 1000],
  verifyEveryMinutes: [0, 525_600],
} as const;

const between = (min: number, max: number): is.Expectation => ({
  expected: `a number from ${min} to ${max}`,
  accepts: (value) => typeof value === 'number' && value >= min && value <= max,
});

const SETTINGS: { [Name in keyof FullConfig]: [FullConfig[Name], is.Expectation] } = {
  linkIndexes: [true, is.flag],
  maxDepth: [16, is.wholeNumber(1, 1000)],
  directory: ['.ripple', { ...is.text, expected: 'the path of a folder' }],
  pollMs: [500, is.wholeNumber(10, 60_000)],
  retentionDays: [7, between(...LIVE_RANGES.retentionDays)],
  maxAttempts: [10, is.wholeNumber(...LIVE_RANGES.maxAttempts)],
  retryDelayMs: [1000, is.wholeNumber(1, 300_000)],
  claimSeconds: [10, between(1, 3600)],
  timeoutSeconds: [60, between(0.1, 86_400)],
  verifyEveryMinutes: [0, between(...LIVE_RANGES.verifyEveryMinutes)],
};

export const config = {
  default: Object.fromEntries(Object.entries(SETTINGS).map(([name, [value]]) => [name, value])),
  // Synchronous, because Strapi does not await it.
  validator(given: Record<string, unknown>): void {
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(SETTINGS, key));
    if (unknown !== undefined) {
      throw new Error(
        `There is no setting "${unknown}".${didYouMean(unknown, Object.keys(SETTINGS))}`,
      );
    }
    for (const [name, [, { accepts, expected }]] of Object.entries(SETTINGS)) {
      if (!accepts(given[name])) throw new Error(`"${name}" must be ${expected}.`);
    }
  },
};
