import { groupBy, sortBy, uniq } from 'lodash';
import { decode } from './decode';
import type { Entry, Part, Snapshot, Values } from './entry';
import type { Field } from './model';
import { plainnessColumns } from './returning';
import { EMPTY_SHAPE, type Branch, type Shape } from './shape';
import { idList, type Sql } from './sql';
import { noteStaleRows, stalenessColumns } from './stale-snapshot';
import type { Storage } from './tables';

// Computed columns start with two underscores, as no attribute's column can.

interface Linked {
  readonly from: number;
  readonly order: number;
  readonly tieBreaker: number;
  readonly item: Entry | Part;
}

/**
 * Reads `shape` of the rows that exist, with one query per table however many rows there are.
 * No lifecycle runs, so what is stored is what comes back.
 */
export async function readEntries(
  sql: Sql,
  uid: string,
  ids: readonly number[],
  shape: Shape,
  lock = '',
): Promise<Snapshot[]> {
  return toSnapshots(
    sql,
    uid,
    await readRows(sql, uid, ids, scalarColumns(sql, shape), lock),
    shape,
  );
}

export async function readParts(
  sql: Sql,
  uid: string,
  ids: readonly number[],
  shape: Shape,
): Promise<Part[]> {
  const snapshots = await readEntries(sql, uid, ids, shape);
  return snapshots.map(({ entry, values }) => ({ uid, id: entry.id, values }));
}

/** Locks an entry's row for an update, and reads it in a form that `toSnapshots` takes. */
export async function readWholeRow(sql: Sql, uid: string, id: number): Promise<Values | undefined> {
  const exact = [...sql.tables.catalog.model(uid).fields.values()].filter((field) =>
    isRounded(sql, field),
  );
  const columns = [
    't.*',
    ...exact.map((field) => selectScalar(sql, field)),
    ...plainnessColumns(sql, uid),
  ];
  return (await readRows(sql, uid, [id], columns, sql.lockFor('update')))[0];
}

export function storedColumns(row: Values): Values {
  const stored: Values = {};
  for (const column in row) if (!column.startsWith('__')) stored[column] = row[column];
  return stored;
}

export async function toSnapshots(
  sql: Sql,
  uid: string,
  rows: readonly Values[],
  shape: Shape,
): Promise<Snapshot[]> {
  const snapshots = rows.map((row) => ({
    entry: sql.entryOf(uid, row),
    values: scalarsOf(sql, shape, row),
  }));
  const owners = snapshots.map(({ entry, values }) => ({ uid, id: entry.id, values }));
  await readBranches(sql, owners, shape);
  return snapshots;
}

async function readRows(
  sql: Sql,
  uid: string,
  ids: readonly number[],
  wanted: readonly string[],
  lock: string,
): Promise<Values[]> {
  if (ids.length === 0) return [];
  const columns = [
    ...wanted,
    ...sql.identityColumns(uid, 't'),
    ...(lock ? stalenessColumns(sql, uid) : []),
  ];
  const table = sql.table(sql.tables.table(uid));
  const where = sql.inIds('t.id', ids);
  // In id order, so that two writers lock the same rows in the same order.
  const text = `select ${columns.join(', ')} from ${table} t where ${where.text} order by t.id`;
  // Any choice of columns may be asked for, and only whole rows are asked for again and again.
  const recurs = where.recurs && wanted[0] === 't.*';
  const rows = await sql.query({ text, bindings: where.bindings, recurs }, lock);
  noteStaleRows(sql, rows);
  return rows;
}

async function readBranches(sql: Sql, owners: readonly Part[], shape: Shape): Promise<void> {
  if (owners.length === 0) return;
  for (const branch of shape.values()) {
    const { field } = branch;
    if (field.kind === 'scalar') continue;
    const storage = sql.tables.storage(field);
    const ids = uniq(owners.map(({ id }) => id));
    const linked = storage ? await readLinked(sql, branch, storage, ids) : [];
    const byOwner = groupBy(linked, ({ from }) => from);
    for (const { id, values } of owners)
      values[field.name] = arrange(field, storage, byOwner[id] ?? []);
  }
}

async function readLinked(
  sql: Sql,
  { field, parts }: Branch,
  storage: Storage,
  ownerIds: readonly number[],
): Promise<Linked[]> {
  const links = `${sql.table(storage.table)} l`;
  const from = `l.${sql.quote(storage.from)}`;
  const ofOwners = `${from} in (${idList(ownerIds)})`;
  const order = storage.orderColumn ? `l.${sql.quote(storage.orderColumn)}` : 'null';
  const missingOrder = sql.dialect === 'postgres' ? Number.MAX_VALUE : -Number.MAX_VALUE;
  const isLink = field.kind === 'link';
  // Strapi's relinking can leave two links in one position. This is how its reads then tend to go.
  const followsLinks =
    !isLink || field.polymorphic || (sql.dialect === 'sqlite' && storage.side === 'inverse');
  const tie = followsLinks ? 'l.id' : 't.id';

  let targets = isLink ? field.targets : [...parts.keys()];
  if (storage.typeColumn && targets.length > 1) {
    const filter = sql.linkFilter('l', storage);
    const type = `l.${sql.quote(storage.typeColumn)}`;
    const text = `select ${type} as uid from ${links} where ${ofOwners}${filter.text}`;
    const present = new Set((await sql.rows(text, filter.bindings)).map(({ uid }) => uid));
    targets = targets.filter((target) => present.has(target));
  }

  const byTarget: Linked[][] = [];
  for (const target of targets) {
    const shape = parts.get(target) ?? EMPTY_SHAPE;
    const columns = isLink
      ? sql.identityColumns(target, 't')
      : ['t.id', ...scalarColumns(sql, shape)];
    const filter = sql.linkFilter('l', storage, target);
    const rows = await sql.rows(
      `select ${from} as __from, ${order} as __order, ${tie} as __tie, ${columns.join(', ')}
       from ${links} ${sql.join} ${sql.table(sql.tables.table(target))} t
       on t.${sql.quote(storage.targetKey)} = l.${sql.quote(storage.to)}
       where ${ofOwners}${filter.text}`,
      filter.bindings,
    );
    const linked = rows.map((row) => ({
      from: Number(row.__from),
      order: Number(row.__order ?? missingOrder),
      tieBreaker: Number(row.__tie),
      item: isLink
        ? sql.entryOf(target, row)
        : { uid: target, id: Number(row.id), values: scalarsOf(sql, shape, row) },
    }));
    const components = isLink ? [] : linked.map(({ item }) => item as Part);
    await readBranches(sql, components, shape);
    byTarget.push(linked);
  }
  return byTarget.flat();
}

function arrange(field: Field, storage: Storage | undefined, linked: Linked[]): (Entry | Part)[] {
  const items = linked
    .sort((a, b) => a.order - b.order || a.tieBreaker - b.tieBreaker)
    .map(({ item }) => item);
  if (field.kind === 'component') return field.many ? items : items.slice(0, 1);
  return arrangeEntries(items as Entry[], storage?.orderColumn !== undefined);
}

/**
 * A type without Draft & Publish links to both versions of a target. Strapi serves one status at a
 * time, so only the order within a status means anything.
 */
export function arrangeEntries(entries: Entry[], ordered: boolean): Entry[] {
  return entries.length < 2 ? entries : sortBy(entries, ordered ? ['status'] : ['status', 'key']);
}

function scalarColumns(sql: Sql, shape: Shape): string[] {
  const scalars = [...shape.values()].filter(({ field }) => field.kind === 'scalar');
  return scalars.map(({ field }) => selectScalar(sql, field));
}

function scalarsOf(sql: Sql, shape: Shape, row: Values): Values {
  const values: Values = {};
  for (const { field } of shape.values()) {
    if (field.kind === 'scalar') values[field.name] = decode(field.type, row[keyOf(sql, field)]);
  }
  return values;
}

/** SQLite's driver gives a big integer as a float, in which two neighbours look the same. */
function isRounded(sql: Sql, field: Field): boolean {
  return field.type === 'biginteger' && sql.dialect === 'sqlite';
}

function selectScalar(sql: Sql, field: Field): string {
  const column = `t.${sql.quote(columnOf(sql, field))}`;
  return isRounded(sql, field)
    ? `cast(${column} as text) as ${sql.quote(keyOf(sql, field))}`
    : column;
}

function keyOf(sql: Sql, field: Field): string {
  return isRounded(sql, field) ? `__exact_${field.name}` : columnOf(sql, field);
}

function columnOf(sql: Sql, { owner, name }: Field): string {
  return sql.tables.column(owner, name) ?? name;
}
