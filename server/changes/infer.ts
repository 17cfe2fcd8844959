import { groupBy, uniqBy } from 'lodash';
import { decode } from '../content/decode';
import {
  rowKey,
  withData,
  type Entry,
  type Part,
  type Snapshot,
  type Values,
} from '../content/entry';
import { parseLinkInput, type LinkInput, type Target } from '../content/link-input';
import type { Field } from '../content/model';
import { arrangeEntries, readEntries, readParts } from '../content/read';
import { EMPTY_SHAPE, type Branch, type Shape } from '../content/shape';
import type { Sql } from '../content/sql';

type Item = Entry | Part;

/** The entries as they will be once the Query Engine has written `data` over each. */
export async function inferAfter(
  sql: Sql,
  shape: Shape,
  current: readonly Snapshot[],
  data: Values,
): Promise<Snapshot[]> {
  const inferred = current.map(({ entry, values }) => ({
    entry: withData(sql.tables.catalog.model(entry.uid), entry, data),
    values: { ...values },
  }));
  for (const [name, branch] of shape) {
    if (data[name] === undefined) continue;
    const { field } = branch;
    if (field.kind === 'scalar') {
      for (const { values } of inferred) values[name] = decode(field.type, data[name]);
      continue;
    }
    const input = parseLinkInput(field, data[name]);
    const found = await readTargets(sql, branch, input.connect);
    const ordered = sql.tables.storage(field)?.orderColumn !== undefined;
    for (const { values } of inferred) {
      const items = applyInput(field, (values[name] ?? []) as Item[], input, found);
      values[name] = field.kind === 'link' ? arrangeEntries(items as Entry[], ordered) : items;
    }
  }
  return inferred;
}

function applyInput(
  field: Field,
  current: readonly Item[],
  { replaces, connect, disconnect }: LinkInput,
  found: ReadonlyMap<string, Item>,
): Item[] {
  const leaving = new Set([...disconnect, ...connect].map(rowKey));
  const keepsOthers = !replaces && (field.many || connect.length === 0);
  const items = keepsOthers ? current.filter((item) => !leaving.has(rowKey(item))) : [];
  for (const target of uniqBy(connect, rowKey)) {
    const item = found.get(rowKey(target));
    if (item) items.splice(placeOf(target, items), 0, item);
  }
  return items;
}

/** Components can be read too, because Strapi writes them before their owner. */
async function readTargets(
  sql: Sql,
  { field, parts }: Branch,
  targets: readonly Target[],
): Promise<Map<string, Item>> {
  const found = new Map<string, Item>();
  for (const [uid, ofType] of Object.entries(groupBy(targets, (target) => target.uid))) {
    if (!field.targets.includes(uid)) continue;
    const ids = ofType.map(({ id }) => id);
    const items =
      field.kind === 'component'
        ? await readParts(sql, uid, ids, parts.get(uid) ?? EMPTY_SHAPE)
        : (await readEntries(sql, uid, ids, EMPTY_SHAPE)).map(({ entry }) => entry);
    for (const item of items) found.set(rowKey(item), item);
  }
  return found;
}

function placeOf({ uid, position = {} }: Target, items: readonly Item[]): number {
  if (position.start) return 0;
  const neighbour = position.before ?? position.after;
  if (neighbour === undefined) return items.length;
  const key = rowKey({ uid: position.__type ?? uid, id: Number(neighbour) });
  const index = items.findIndex((item) => rowKey(item) === key);
  if (index === -1) return items.length;
  return position.before === undefined ? index + 1 : index;
}
