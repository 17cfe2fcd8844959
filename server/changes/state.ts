import { cloneDeep } from 'lodash';
import {
  toRef,
  versionKey,
  type Entry,
  type Part,
  type Snapshot,
  type Values,
} from '../content/entry';
import type { Field } from '../content/model';
import type { Branch, Shape } from '../content/shape';
import type { EntryState } from './events';
import { partsIn, sameValue, shapeOfPart } from './view';

// Turns snapshots into the plain data that listeners get. Each call makes a fresh copy, so that one
// listener cannot change what the next one sees.

type ShowTarget = (target: Entry) => object;

export function presentState(
  shape: Shape,
  { entry, values }: Snapshot,
  show: ShowTarget = toRef,
): EntryState {
  const { id, documentId, locale } = entry;
  return { id, documentId, locale, ...presentValues(shape, values, show) };
}

export function presentValue(branch: Branch, value: unknown, show: ShowTarget = toRef): unknown {
  const { field } = branch;
  if (field.kind === 'scalar') return cloneDeep(value ?? null);
  const items =
    field.kind === 'link'
      ? presentLinks(field, (value ?? []) as Entry[], show)
      : partsIn(branch, value).map((part) => presentPart(branch, part, show));
  return field.many ? items : (items[0] ?? null);
}

export function presentPart(branch: Branch, part: Part, show: ShowTarget = toRef): Values {
  return {
    ...(branch.field.polymorphic && { __component: part.uid }),
    id: part.id,
    ...presentValues(shapeOfPart(branch, part), part.values, show),
  };
}

export function presentLinks(
  field: Field,
  entries: readonly Entry[],
  show: ShowTarget = toRef,
): unknown[] {
  return withoutDoubles(entries).map((entry) => presentLink(field, entry, show));
}

export function presentLink(field: Field, entry: Entry, show: ShowTarget = toRef): unknown {
  return field.polymorphic ? { __type: entry.uid, ...show(entry) } : show(entry);
}

/**
 * A type without Draft & Publish links to both versions of a target. That is one target to its
 * user, shown as the published version in the draft's place.
 */
export function withoutDoubles(entries: readonly Entry[]): Entry[] {
  const byTarget = new Map<string, Entry>();
  for (const entry of entries) {
    if (entry.status === 'published' || !byTarget.has(versionKey(entry))) {
      byTarget.set(versionKey(entry), entry);
    }
  }
  return [...byTarget.values()];
}

export function attributesChanged(
  shape: Shape,
  before: Values,
  after: Values,
): Record<string, boolean> {
  const content = [...shape].filter(([, { field }]) => field.inView);
  return Object.fromEntries(
    content.map(([name, branch]) => [name, !sameValue(branch, before[name], after[name])]),
  );
}

function presentValues(shape: Shape, values: Values, show: ShowTarget): Values {
  return Object.fromEntries(
    [...shape].map(([name, branch]) => [name, presentValue(branch, values[name], show)]),
  );
}
