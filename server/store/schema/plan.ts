import { differenceWith, isEqual } from 'lodash';
import { JsonTableError } from '../error';
import { named } from '../input/describe';
import type { Connection } from '../sql/connection';
import { CREATE_CATALOG, hasCatalog, newPrefix, recordOf } from './catalog';
import * as ddl from './ddl';
import { layoutOf, type Definition } from './definition';
import { EMPTY_LAYOUT, type Layout, type TableRecord } from './layout';

/** Computes indexed values from the entries, which SQL cannot do: transforms are JavaScript. */
export interface Fill {
  readonly fields: readonly string[];
  readonly search: boolean;
}

export interface Plan {
  readonly stored: TableRecord | undefined;
  readonly wanted: TableRecord;
  readonly steps: readonly (string | Fill)[];
}

export const NOTHING: Fill = { fields: [], search: false };

/**
 * The steps from what the database has to what the definition says. It only reads.
 *
 * @param stale What to build again, even if its definition is the same.
 */
export function planTable(
  connection: Connection,
  name: string,
  definition: Definition,
  stale = NOTHING,
): Plan {
  const stored = recordOf(connection, name);
  const occupant = stored ? undefined : connection.tableNamed(name);
  if (occupant !== undefined) {
    throw new JsonTableError(
      occupant === name
        ? `The database has a table ${named(name)} that Ripple did not create. Export its entries, and import them into another table or file.`
        : `The table ${named(name)} cannot stand beside ${named(occupant)}: SQLite ignores case.`,
    );
  }
  const before = stored?.layout ?? EMPTY_LAYOUT;
  const wanted: TableRecord = {
    name,
    prefix: stored?.prefix ?? newPrefix(connection, name),
    layout: layoutOf(definition, before),
    metadata: definition.metadata ?? stored?.metadata ?? '{}',
    createdAt: stored?.createdAt ?? new Date().toISOString(),
  };
  const changes = changesTo(wanted, before, stale);
  if (stored) return { stored, wanted, steps: changes };
  const setUp = hasCatalog(connection.db) ? [] : CREATE_CATALOG;
  const statements = changes.filter((step) => typeof step === 'string');
  return { stored, wanted, steps: [...setUp, ddl.createTable(wanted), ...statements] };
}

/** A plan as SQL. A step that is not SQL shows as a comment. */
export function showPlan({ wanted, steps }: Plan): string[] {
  return steps.map((step) => {
    if (typeof step === 'string') return step;
    const parts = step.fields.map((field) => JSON.stringify(field));
    if (step.search) parts.push('the search');
    return `-- Fill ${parts.join(', ')} from the entries of ${JSON.stringify(wanted.name)}`;
  });
}

function changesTo(table: TableRecord, before: Layout, stale: Fill): (string | Fill)[] {
  const after = table.layout;
  const sound = before.indexes.filter(({ field }) => !stale.fields.includes(field));
  const added = differenceWith(after.indexes, sound, isEqual);
  const isAdded = (field: string): boolean => added.some((index) => index.field === field);
  const dropped = before.indexes.filter(
    ({ field }) => isAdded(field) || !after.indexes.some((index) => index.field === field),
  );
  const keyChanges = !isEqual(before.key, after.key) || after.key.some(isAdded);
  const searchChanges = !isEqual(before.search, after.search) || stale.search;
  const addsKey = keyChanges && after.key.length > 0;
  const addsSearch = searchChanges && after.search.length > 0;
  const fill = { fields: added.map(({ field }) => field), search: addsSearch };
  return [
    ...(keyChanges && before.key.length > 0 ? [ddl.dropKey(table)] : []),
    ...(searchChanges && before.search.length > 0 ? [ddl.dropSearch(table)] : []),
    ...dropped.flatMap((index) => ddl.dropStorage(table, index)),
    ...added.map((index) => ddl.addStorage(table, index)),
    ...(addsSearch ? [ddl.addSearch(table, after.search)] : []),
    // A new key is checked on the way, even if its fields have their columns already.
    ...(added.length > 0 || addsSearch || addsKey ? [addsKey ? withKey(fill, after) : fill] : []),
    ...added.flatMap((index) => ddl.addSqlIndex(table, index)),
    ...(addsKey ? [ddl.addKey(table, after.key)] : []),
    ...(after.history && !before.history ? ddl.startHistory(table) : []),
  ];
}

function withKey(fill: Fill, { key }: Layout): Fill {
  return { ...fill, fields: [...new Set([...fill.fields, ...key])] };
}
