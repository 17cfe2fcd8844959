import type { Transaction } from './sql';
import type { Database } from './tables';

/**
 * Lets all queries in `work` see one state. Strapi reads an entry and its components one after the
 * other, and a republish in between would leave the entry without any.
 */
export function inSnapshot<T>(db: Database, work: () => Promise<T>): Promise<T> {
  return db.transaction(async ({ trx }: { trx: Transaction }) => {
    // MySQL's default level does this already, and SQLite has no other.
    if (db.dialect.client === 'postgres')
      await trx.raw('set transaction isolation level repeatable read');
    return work();
  }) as Promise<T>;
}
