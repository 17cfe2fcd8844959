import type { Connection, Transaction } from '../content/sql';
import type { Database } from '../content/tables';

type Builder = ReturnType<Connection['queryBuilder']>;
type Raw = ReturnType<Connection['raw']>;

const CLOCKS: Readonly<Record<string, string>> = {
  postgres: '(extract(epoch from clock_timestamp()) * 1000)::bigint',
  mysql: "floor(timestampdiff(microsecond, '1970-01-01', utc_timestamp(3)) / 1000)",
  sqlite: "cast((julianday('now') - 2440587.5) * 86400000 as integer)",
};

/** Reaches Ripple's tables past Strapi's lifecycles and ambient transaction. */
export class Access {
  constructor(
    readonly db: Database,
    readonly connection: Connection = db.connection,
  ) {}

  table(name: string): Builder {
    const schema = this.db.getSchemaName();
    const query = this.connection.queryBuilder().table(name);
    return schema ? query.withSchema(schema) : query;
  }

  /** The database's time in milliseconds, so that the instances' clocks need not agree. */
  now(plusMs = 0, alias?: string): Raw {
    const time = `(${CLOCKS[this.db.dialect.client]} + ${Math.round(plusMs)})`;
    return this.connection.raw(alias ? `${time} as ${alias}` : time);
  }

  /** At MySQL's default level it would lock gaps, in which editors' saves insert. */
  transaction<T>(work: (access: Access) => Promise<T>): Promise<T> {
    const config =
      this.db.dialect.client === 'sqlite' ? {} : { isolationLevel: 'read committed' as const };
    return this.db.connection.transaction(
      (trx: Transaction) => work(new Access(this.db, trx)),
      config,
    );
  }
}
