import type { Core } from '@strapi/strapi';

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

/** Strapi creates tables only when the models have changed, so it does not bring back a dropped one. */
export async function checkTablesExist(db: Core.Strapi['db'], cause: unknown): Promise<void> {
  if (await db.getSchemaConnection().hasTable(FEEDS)) return;
  throw new Error(
    `Ripple's table "${FEEDS}" is missing. Start Strapi once with the plugin disabled, and it is created at the start after that.`,
    { cause },
  );
}

/** In ASCII, which every column's character set can hold. */
export function toText(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u0080-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
