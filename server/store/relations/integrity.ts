import { valuesAt } from '../json/paths';
import { storedRecords } from '../schema/catalog';
import { danglingError, referencesIn } from '../sql/foreign-keys';
import { ID_LIST, quote } from '../sql/names';
import type { Table } from '../table';
import type { Row } from '../write/rows';

// SQLite would refuse the commit too, but could not say why, nor refuse just one call of several.

export function checkTargets(table: Table, rows: readonly Row[]): void {
  const { connection, name: owner } = table;
  for (const { field, segments, target = '', hasForeignKey } of table.definition.relations) {
    if (!hasForeignKey || connection.transactions.inFlux.has(target)) continue;
    const ids = new Set(rows.flatMap(({ data }) => valuesAt(data, segments)));
    if (ids.size === 0) continue;
    const value = connection
      .column<number>(
        `SELECT link.value FROM json_each(?) AS link WHERE link.value NOT IN (SELECT id FROM ${quote(target)}) LIMIT 1`,
      )
      .get(JSON.stringify([...ids]));
    if (value === undefined || !connection.enforcesForeignKeys) continue;
    const entry = rows.find(({ data }) => valuesAt(data, segments).includes(value))?.id ?? 0;
    throw danglingError({ owner, field, target }, { entry, value });
  }
}

/** Within a larger transaction, links to deleted entries may be mended until its commit. */
export function checkUnreferenced({ connection, name }: Table, ids: readonly number[]): void {
  if (connection.transactions.isNested) return;
  for (const reference of referencesIn(storedRecords(connection))) {
    if (reference.target !== name) continue;
    const link = connection
      .statement<{ entry: number; value: number }>(
        `SELECT entry, value FROM ${reference.links} WHERE value IN ${ID_LIST} LIMIT 1`,
      )
      .get(JSON.stringify(ids));
    if (link && connection.enforcesForeignKeys) throw danglingError(reference, link);
  }
}
