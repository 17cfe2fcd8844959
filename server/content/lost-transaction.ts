import type { Transaction } from './sql';

/** A deadlock, and MariaDB's "record has changed since last read". */
const ENDS_TRANSACTION = [1213, 1020];

type Query = (connection: unknown, statement: { sql: string }) => Promise<unknown>;

/**
 * Some errors make MySQL roll the whole transaction back, and commit each later statement at once.
 * Knex does not notice, and Strapi would go on to write a row's old values over newer ones, unseen.
 * With this, every statement but the rollback fails from then on, as it does on PostgreSQL.
 *
 * @returns A function that throws that error, if there has been one.
 */
export function failAfterLoss(trx: Transaction): () => void {
  const client = trx.client as { _query: Query };
  const query = client._query.bind(client);
  let loss: Error | undefined;
  const check = (): void => {
    if (loss) throw loss;
  };
  // One at a time, since a statement that the driver has queued cannot be taken back.
  let previous: Promise<unknown> = Promise.resolve();
  client._query = (connection, statement) => {
    const result = previous.then(() => {
      if (statement.sql !== 'ROLLBACK') check();
      return query(connection, statement);
    });
    previous = result.catch((error: Error & { errno?: number }) => {
      if (ENDS_TRANSACTION.includes(error.errno ?? 0)) loss ??= error;
    });
    return result;
  };
  return check;
}
