import type { Tables } from './tables';

/**
 * Strapi indexes component lists and single polymorphic links from the owner's side only, so
 * walking them backwards would scan the table. Declared in Strapi's metadata before it syncs the
 * schema, the missing indexes are Strapi's to create, migrate and, without Ripple, drop.
 */
export function declareLinkIndexes(tables: Tables): void {
  const { db, catalog } = tables;
  const metadata = [...db.metadata.values()];
  const byTable = new Map(metadata.map((meta) => [meta.tableName, meta]));
  for (const { uid } of metadata.filter((meta) => catalog.has(meta.uid))) {
    for (const field of catalog.model(uid).fields.values()) {
      const storage = tables.storage(field);
      const isRowLink = storage?.from === 'id' && field.polymorphic;
      if (!storage || (field.kind !== 'component' && !isRowLink)) continue;
      const meta = byTable.get(storage.table);
      const declare = (suffix: string, columns: string[]): void => {
        const isThere = meta?.indexes.some((index) =>
          columns.every((one, at) => index.columns[at] === one),
        );
        const name = db.metadata.identifiers.getIndexName([storage.table, suffix]);
        if (!isThere) meta?.indexes.push({ name, columns });
      };
      declare('ripple', [storage.to]);
      // SQLite reads the components of a few entries by the index on `field`, which has them all.
      if (field.kind === 'component' && db.dialect.client === 'sqlite') {
        declare('ripple_own', [storage.from, 'field']);
      }
    }
  }
}
