import { groupBy, sortBy, uniq } from 'lodash';
import { decode } from './decode';
import type { Entry, Part, Snapshot, Values } from './entry';
import type { Field } from './model';
import { EMPTY_SHAPE, type Branch, type Shape } from './shape';
import { idList, type Sql } from './sql';
import type { Storage } from './tables';

interface Linked {
  readonly from: number;
  readonly order: number;
  readonly linkId: number;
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
  const rows = await readRows(sql, uid, ids, shape, sql.identityColumns(uid, 't'), lock);
  const snapshots = rows.map((row) => ({
    entry: sql.entryOf(uid, 't', row),
    values: scalarsOf(shape, row),
  }));
  await readBranches(
    sql,
    snapshots.map(({ entry, values }) => ({ uid, id: entry.id, values })),
    shape,
  );
  return snapshots;
}

export async function readParts(
  sql: Sql,
  uid: string,
  ids: readonly number[],
  shape: Shape,
): Promise<Part[]> {
  const rows = await readRows(sql, uid, ids, shape, ['t.id'], '');
  const parts = rows.map((row) => toPart(uid, shape, row));
  await readBranches(sql, parts, shape);
  return parts;
}

async function readRows(
  sql: Sql,
  uid: string,
  ids: readonly number[],
  shape: Shape,
  identity: string[],
  lock: string,
): Promise<Values[]> {
  if (ids.length === 0) return [];
  const columns = [...identity, ...scalarColumns(sql, shape)].join(', ');
  const table = sql.table(sql.tables.table(uid));
  // In id order, so that two writers lock the same rows in the same order.
  const text = `select ${columns} from ${table} t where t.id in (${idList(ids)}) order by t.id`;
  return sql.rows(text, [], lock);
}

async function readBranches(sql: Sql, owners: readonly Part[], shape: Shape): Promise<void> {
  if (owners.length === 0) return;
  const ids = uniq(owners.map(({ id }) => id));
  for (const branch of shape.values()) {
    const { field } = branch;
    if (field.kind === 'scalar') continue;
    const storage = sql.tables.storage(field);
    const linked = storage ? await readLinked(sql, branch, storage, ids) : [];
    const byOwner = groupBy(linked, ({ from }) => from);
    for (const { id, values } of owners) {
      values[field.name] = arrange(field, storage, byOwner[id] ?? []);
    }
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

  let targets = field.kind === 'component' ? [...parts.keys()] : field.targets;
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
    const isLink = field.kind === 'link';
    const columns = isLink
      ? sql.identityColumns(target, 't')
      : ['t.id', ...scalarColumns(sql, shape)];
    const filter = sql.linkFilter('l', storage, target);
    const rows = await sql.rows(
      `select ${from} as l_from, ${order} as l_order, l.id as l_id, ${columns.join(', ')}
       from ${links} ${sql.join} ${sql.table(sql.tables.table(target))} t
       on t.${sql.quote(storage.targetKey)} = l.${sql.quote(storage.to)}
       where ${ofOwners}${filter.text}`,
      filter.bindings,
    );
    const linked = rows.map((row) => ({
      from: Number(row.l_from),
      order: Number(row.l_order ?? missingOrder),
      linkId: Number(row.l_id),
      item: isLink ? sql.entryOf(target, 't', row) : toPart(target, shape, row),
    }));
    if (!isLink)
      await readBranches(
        sql,
        linked.map(({ item }) => item as Part),
        shape,
      );
    byTarget.push(linked);
  }
  return byTarget.flat();
}

function arrange(field: Field, storage: Storage | undefined, linked: Linked[]): (Entry | Part)[] {
  const items = linked
    .sort((a, b) => a.order - b.order || a.linkId - b.linkId)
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

function scalarFields(shape: Shape): Field[] {
  return [...shape.values()].map(({ field }) => field).filter(({ kind }) => kind === 'scalar');
}

function scalarColumns(sql: Sql, shape: Shape): string[] {
  return scalarFields(shape).map(
    ({ owner, name }, index) =>
      `t.${sql.quote(sql.tables.column(owner, name) ?? name)} as v${index}`,
  );
}

function scalarsOf(shape: Shape, row: Values): Values {
  const values: Values = {};
  let index = 0;
  for (const { field } of shape.values()) {
    if (field.kind === 'scalar') values[field.name] = decode(field.type, row[`v${index++}`]);
  }
  return values;
}

function toPart(uid: string, shape: Shape, row: Values): Part {
  return { uid, id: Number(row.id), values: scalarsOf(shape, row) };
}
