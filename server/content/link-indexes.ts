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
      if (!meta || meta.indexes.some(({ columns }) => columns[0] === storage.to)) continue;
      const name = db.metadata.identifiers.getIndexName([storage.table, 'ripple']);
      meta.indexes.push({ name, columns: [storage.to] });
    }
  }
}
