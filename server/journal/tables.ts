import type { Core } from '@strapi/strapi';
import type { Connection, Transaction } from '../content/sql';
import type { Database } from '../content/tables';

export const JOURNAL = 'ripple_journal';
export const FEEDS = 'ripple_feeds';
export const DELIVERIES = 'ripple_deliveries';
export const LEASES = 'ripple_leases';

type Columns = Record<string, 'string' | 'text' | 'integer' | 'biginteger'>;

const TABLES: Record<string, { columns: Columns; unique: string[]; indexes?: string[][] }> = {
  [JOURNAL]: {
    columns: {
      mark: 'string',
      format: 'integer',
      place: 'biginteger',
      at: 'biginteger',
      notes: 'text',
      outbox: 'text',
    },
    unique: [],
    indexes: [['place'], ['at']],
  },
  [FEEDS]: {
    columns: { name: 'string', definition: 'text', seen: 'biginteger' },
    unique: ['name'],
  },
  [DELIVERIES]: {
    columns: {
      event: 'string',
      consumer: 'string',
      format: 'integer',
      subjects: 'text',
      body: 'text',
      at: 'biginteger',
      attempts: 'integer',
      due: 'biginteger',
      error: 'text',
    },
    unique: ['event'],
    indexes: [['consumer', 'id']],
  },
  [LEASES]: {
    columns: { name: 'string', holder: 'string', expires: 'biginteger' },
    unique: ['name'],
  },
};

/** Of the JSON in these tables. A release leaves rows of a later format to that release. */
export const FORMAT = 1;

/**
 * As models, not content types: Strapi creates and migrates them, but neither shows nor exports
 * them. It empties them on an import and drops them without the plugin, and so tells every index
 * that it has missed changes.
 */
export function declareTables(strapi: Core.Strapi): void {
  for (const [tableName, { columns, unique, indexes = [] }] of Object.entries(TABLES)) {
    const attributes = Object.entries(columns).map(([name, type]) => [name, { type }] as const);
    strapi.get<{ add(model: object): void }>('models').add({
      uid: `plugin::ripple.${tableName.replace('ripple_', '')}`,
      singularName: tableName,
      tableName,
      attributes: { id: { type: 'increments' }, ...Object.fromEntries(attributes) },
      indexes: [
        ...unique.map((name) => ({
          name: `${tableName}_${name}_uq`,
          columns: [name],
          type: 'unique',
        })),
        ...indexes.map((names) => ({ name: `${tableName}_${names[0]}_idx`, columns: names })),
      ],
    });
  }
}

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

/** In ASCII, which every column's character set can hold. */
export function toText(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
