import { groupBy, isEqual } from 'lodash';
import { IDENTITY_ATTRIBUTES, toRowIds, withData, type Values } from '../../content/entry';
import { parseLinkInput } from '../../content/link-input';
import type { Field, Model } from '../../content/model';
import { firstField, lastStep, type Route, type Spot } from '../../content/route';
import type { Storage } from '../../content/tables';
import type { Plan } from '../plan';
import type { Write } from './write';

/** The rows that the write hits, other rows by id, or those that a column of the hit rows names. */
export type Rows = 'written' | readonly number[] | { readonly column: string };

/** "The write may change `field` of each entry from which `route` leads to one of `rows`." */
export interface Probe {
  readonly field: Field;
  readonly route: Route;
  readonly rows: Rows;
  /** The write removes links to these rows. */
  readonly unlinks?: boolean;
}

/** All that a write may change in any view. It errs on the side of too much. */
export interface Exposure {
  readonly probes: readonly Probe[];
  /** The written entries may cease to be, by deletion or by getting another identity. */
  readonly ends: boolean;
  /** Rows that it may take from their previous owner, by type. */
  readonly claims: ReadonlyMap<string, readonly number[]>;
}

export function exposureOf(plan: Plan, write: Write): Exposure {
  const { tables } = plan;
  const claims = new Map<string, number[]>();
  if (!tables.catalog.has(write.uid))
    return { probes: linkTableProbes(plan, write), ends: false, claims };

  const model = tables.catalog.model(write.uid);
  const ends =
    write.kind === 'delete' || (write.kind === 'update' && changesIdentity(model, write));
  const touched = (field: Field): unknown[] => valuesFor(field, tables.storage(field), write.data);
  const probes = [
    ...plan
      .spotsOf(model.uid)
      .filter(({ field }) => ends || touched(field).length > 0)
      .map((spot) => at(spot, 'written')),
    ...(ends ? plan.routesTo(model.uid) : []).map((route) => holding(route, 'written')),
  ];
  for (const field of model.fields.values()) {
    const values = field.kind === 'link' ? touched(field) : [];
    if (values.length > 0) probes.push(...linkProbes(plan, field, values, claims));
  }

  // A component type may be in use in watched and unwatched types alike.
  const root = write.id === undefined ? undefined : write.call?.rootOf(model.uid, write.id);
  const applies = ({ rows, field }: Probe): boolean =>
    rows !== 'written' || (write.kind !== 'create' && (root === undefined || root === field.owner));
  return {
    probes: probes.filter(applies),
    ends: ends && plan.concerns(model.uid) && !model.isComponent,
    claims,
  };
}

/** Linking and unlinking also changes the other side's lists, and may rob a third entry. */
function linkProbes(
  plan: Plan,
  field: Field,
  values: unknown[],
  claims: Map<string, number[]>,
): Probe[] {
  const storage = plan.tables.storage(field);
  if (!storage) return [];
  const targets = values.flatMap((value) => parseLinkInput(field, value).connect);
  const named = Object.entries(groupBy(targets, ({ uid }) => uid)).map(
    ([uid, ofType]) => [uid, ofType.map(({ id }) => id)] as const,
  );
  const probes: Probe[] = [];
  for (const spot of plan.spotsOfRelation(storage.relation)) {
    const watched = plan.tables.storage(spot.field);
    const across = (target: string, rows: Rows): Probe[] =>
      spot.targets.includes(target)
        ? [holding([...spot.route, { field: spot.field, target }], rows)]
        : [];
    if (watched?.side === storage.side) {
      // All single polymorphic relations of a type share one pair of columns.
      if (isEqual(watched.where, storage.where)) probes.push(at(spot, 'written'));
      if (storage.exclusive) probes.push(...named.flatMap(([uid, ids]) => across(uid, ids)));
    } else {
      probes.push(...across(field.owner, 'written').map((probe) => ({ ...probe, unlinks: false })));
      probes.push(
        ...named.filter(([uid]) => uid === spot.field.owner).map(([, ids]) => at(spot, ids)),
      );
    }
  }
  if (storage.exclusive && !field.polymorphic && probes.length > 0) {
    for (const [uid, ids] of named) claims.set(uid, [...(claims.get(uid) ?? []), ...ids]);
  }
  return probes;
}

/** The Query Engine also takes the name of a link table. */
function linkTableProbes(plan: Plan, { uid, kind, data }: Write): Probe[] {
  return plan.spotsInTable(uid).flatMap((spot) => {
    const column = plan.tables.storage(spot.field)?.from ?? '';
    const named = at(spot, toRowIds(data.map((row) => row[column])));
    return kind === 'create' ? [named] : [named, at(spot, { column })];
  });
}

function at({ route, field }: Spot, rows: Rows): Probe {
  return { field: route[0]?.field ?? field, route, rows };
}

function holding(route: Route, rows: Rows): Probe {
  return { field: firstField(route), route, rows, unlinks: lastStep(route).field.kind === 'link' };
}

function valuesFor(field: Field, storage: Storage | undefined, data: readonly Values[]): unknown[] {
  const keys = storage?.dataKey ? [field.name, storage.dataKey] : [field.name];
  // Strapi acts on a link's key even when its value is undefined.
  const present = (row: Values, key: string): boolean =>
    field.kind === 'scalar' ? row[key] !== undefined : key in row;
  return data
    .flatMap((row) => keys.filter((key) => present(row, key)).map((key) => row[key]))
    .filter((value) => !(storage?.ignoresEmptyLists && isEmptyPatch(value)));
}

/** The admin panel sends this for every relation that the editor left alone. */
function isEmptyPatch(value: unknown): boolean {
  return isEqual(value, { connect: [], disconnect: [] });
}

function changesIdentity(model: Model, { data: [data = {}], id, call }: Write): boolean {
  if (data.id !== undefined && Number(data.id) !== id) return true;
  if (model.isComponent) return false;
  const known = id === undefined ? undefined : call?.entry(model.uid, id);
  if (known) return withData(model, known, data).key !== known.key;
  const counts = {
    id: false,
    documentId: true,
    locale: model.localized,
    publishedAt: model.draftAndPublish,
  };
  return IDENTITY_ATTRIBUTES.some((name) => counts[name] && data[name] !== undefined);
}
