import { isEqual } from 'lodash';
import type { Entry, Part, Snapshot, Values } from '../content/entry';
import type { Branch, Shape } from '../content/shape';

/** Whether `shape` looks the same in both. An attribute that `before` lacks was not written. */
export function sameValues(shape: Shape, before: Values, after: Values): boolean {
  for (const [name, branch] of shape) {
    if (Object.hasOwn(before, name) && !sameValue(branch, before[name], after[name])) return false;
  }
  return true;
}

export function sameValue(branch: Branch, before: unknown, after: unknown): boolean {
  if (branch.field.kind === 'scalar') return isEqual(before, after);
  if (branch.field.kind === 'link') return sameEntries(before as Entry[], after as Entry[]);
  const [old, now] = [partsIn(branch, before), partsIn(branch, after)];
  return old.length === now.length && old.every((part, i) => samePart(branch, part, now[i]));
}

function samePart(branch: Branch, before: Part, after: Part | undefined): boolean {
  return (
    before.uid === after?.uid &&
    sameValues(shapeOfPart(branch, before), before.values, after.values)
  );
}

export function sameEntries(before: readonly Entry[], after: readonly Entry[]): boolean {
  return before.length === after.length && before.every(({ key }, i) => key === after[i]?.key);
}

/** The components in `value` that the branch covers. */
export function partsIn({ parts }: Branch, value: unknown): Part[] {
  return ((value ?? []) as Part[]).filter(({ uid }) => parts.has(uid));
}

export function shapeOfPart({ parts }: Branch, { uid }: Part): Shape {
  return parts.get(uid) ?? new Map();
}

/** The entries that the links in `shape` point to, in order. Components on the way leave no trace. */
export function linkedEntries(shape: Shape, values: Values): Entry[] {
  return [...shape].flatMap(([name, branch]) => {
    if (branch.field.kind === 'link') return (values[name] ?? []) as Entry[];
    if (branch.field.kind === 'scalar') return [];
    return partsIn(branch, values[name]).flatMap((part) =>
      linkedEntries(shapeOfPart(branch, part), part.values),
    );
  });
}

/** For two snapshots with the same values: whether the entry and its components kept their rows. */
export function sameIds(shape: Shape, before: Snapshot, after: Snapshot): boolean {
  return before.entry.id === after.entry.id && samePartIds(shape, before.values, after.values);
}

function samePartIds(shape: Shape, before: Values, after: Values): boolean {
  return [...shape].every(([name, branch]) => {
    if (branch.field.kind !== 'component' || !Object.hasOwn(before, name)) return true;
    const now = partsIn(branch, after[name]);
    return partsIn(branch, before[name]).every((part, at) => {
      const other = now[at];
      return (
        part.id === other?.id && samePartIds(shapeOfPart(branch, part), part.values, other.values)
      );
    });
  });
}
