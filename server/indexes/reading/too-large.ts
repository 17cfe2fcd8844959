import { messageOf } from '../../store/input/describe';

export const TOO_LARGE = 'It links to more entries than Strapi can populate in one query.';

/**
 * Strapi populates each level with one query that lists all ids of the level above. SQLite takes
 * 32,766 values; PostgreSQL counts them in 16 bits, and sees a broken message when that overflows.
 * Not by that error's code, which poolers give to every outage.
 */
export function isTooLarge(error: unknown): boolean {
  return /too many SQL variables$|bind message (has|supplies) \d+ parameter/.test(messageOf(error));
}
