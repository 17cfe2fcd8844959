export const TOO_LARGE = 'It links to more entries than Strapi can populate in one query.';

/**
 * Strapi populates each level with one query that lists all ids of the level above. SQLite takes
 * 32,766 values; PostgreSQL counts them in 16 bits, and sees a broken message when that overflows.
 */
export function isTooLarge(error: unknown): boolean {
  const { code, message } = Object(error) as { code?: unknown; message?: unknown };
  return code === '08P01' || String(message).endsWith('too many SQL variables');
}
