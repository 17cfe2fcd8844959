import type { Transaction } from './sql';
import { shareStatements } from './sqlite-statements';
import type { Database } from './tables';

const SET_LEVEL = 'set transaction isolation level repeatable read';

/** MySQL takes a level only for the next transaction, and SQLite has no other. */
const TO_REPEATABLE_READ: Readonly<Record<string, string[]>> = {
  postgres: [SET_LEVEL],
  mysql: ['rollback', SET_LEVEL, 'begin'],
};

/**
 * Lets all queries in `work` see one state. Strapi reads an entry and its components one after the
 * other, and a republish in between would leave the entry without any. Call it outside of transactions.
 */
export function inSnapshot<T>(db: Database, work: () => Promise<T>): Promise<T> {
  return db.transaction(async ({ trx }: { trx: Transaction }) => {
    for (const statement of TO_REPEATABLE_READ[db.dialect.client] ?? []) await trx.raw(statement);
    shareStatements(trx);
    return work();
  }) as Promise<T>;
}
