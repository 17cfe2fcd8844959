import { cloneDeep } from 'lodash';
import { toRef, type Entry, type Part, type Snapshot, type Values } from '../content/entry';
import type { Field } from '../content/model';
import type { Branch, Shape } from '../content/shape';
import type { EntryState } from './events';
import { partsIn, sameValue, shapeOfPart } from './view';

// Turns snapshots into the plain data that listeners get. Each call makes a fresh copy, so that one
// listener cannot change what the next one sees.

export function presentState(shape: Shape, { entry, values }: Snapshot): EntryState {
  const { id, documentId, locale } = entry;
  return { id, documentId, locale, ...presentValues(shape, values) };
}

export function presentValue(branch: Branch, value: unknown): unknown {
  const { field } = branch;
  if (field.kind === 'scalar') return cloneDeep(value ?? null);
  const items =
    field.kind === 'link'
      ? presentLinks(field, (value ?? []) as Entry[])
      : partsIn(branch, value).map((part) => presentPart(branch, part));
  return field.many ? items : (items[0] ?? null);
}

export function presentPart(branch: Branch, part: Part): Values {
  return {
    ...(branch.field.polymorphic && { __component: part.uid }),
    id: part.id,
    ...presentValues(shapeOfPart(branch, part), part.values),
  };
}

export function presentLinks(field: Field, entries: readonly Entry[]): unknown[] {
  return withoutDoubles(entries).map((entry) => presentLink(field, entry));
}

export function presentLink(field: Field, entry: Entry): unknown {
  return field.polymorphic ? { __type: entry.uid, ...toRef(entry) } : toRef(entry);
}

/**
 * A type without Draft & Publish links to both versions of a target. That is one target to its
 * user, shown as the published version in the draft's place.
 */
export function withoutDoubles(entries: readonly Entry[]): Entry[] {
  const byTarget = new Map<string, Entry>();
  for (const entry of entries) {
    if (entry.status === 'published' || !byTarget.has(targetKey(entry))) {
      byTarget.set(targetKey(entry), entry);
    }
  }
  return [...byTarget.values()];
}

function targetKey({ uid, documentId, id, locale }: Entry): string {
  return `${uid}|${documentId || id}|${locale}`;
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

function presentValues(shape: Shape, values: Values): Values {
  return Object.fromEntries(
    [...shape].map(([name, branch]) => [name, presentValue(branch, values[name])]),
  );
}
