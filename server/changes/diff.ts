import { isObject, sortBy } from 'lodash';
import { rowKey, type Entry, type Part, type Values } from '../content/entry';
import type { Branch, Shape } from '../content/shape';
import type { Diff } from './events';
import { matchLists } from './list-match';
import { presentLink, presentLinks, presentPart, presentValue, withoutDoubles } from './state';
import { partsIn, sameValue, shapeOfPart } from './view';

type Path = Diff['path'];

/** What differs in `shape`. `undefined` stands for an entry that does not exist on that side. */
export function diffValues(
  shape: Shape,
  before: Values | undefined,
  after: Values | undefined,
  path: Path = [],
): Diff[] {
  return [...shape].flatMap(([name, branch]) => {
    if (before && !Object.hasOwn(before, name)) return [];
    const nothing = branch.field.kind === 'scalar' ? null : [];
    const [old, now] = [before?.[name] ?? nothing, after?.[name] ?? nothing];
    return sameValue(branch, old, now) ? [] : diffValue(branch, old, now, [...path, name]);
  });
}

function diffValue(branch: Branch, before: unknown, after: unknown, path: Path): Diff[] {
  const whole = (): Diff => ({
    path,
    before: presentValue(branch, before),
    after: presentValue(branch, after),
  });
  const { kind, many } = branch.field;
  if (kind === 'scalar') return [whole()];
  if (kind === 'link')
    return [{ ...whole(), ...diffLinks(branch, before as Entry[], after as Entry[]) }];

  const { kept, moved, added, removed } = matchLists(
    partsIn(branch, before),
    partsIn(branch, after),
    [
      (part, index) => `${index} ${contentKey(branch, part)}`,
      // Publishing gives every component a new id, so content says more than ids do.
      (part) => contentKey(branch, part),
      rowKey,
      ({ uid }) => uid,
    ],
  );
  const edits = kept.flatMap(({ before: old, after: now, to }) =>
    diffValues(shapeOfPart(branch, now), old.values, now.values, many ? [...path, to] : path),
  );
  if (moved.length + added.length + removed.length === 0) return edits;
  if (!many) return [whole()];
  const show = (part: Part): Values => presentPart(branch, part);
  const moves = moved.map(({ after: part, from, to }) => ({ item: show(part), from, to }));
  return [
    { ...whole(), added: added.map(show), removed: removed.map(show), moved: moves },
    ...edits,
  ];
}

function diffLinks({ field }: Branch, before: Entry[], after: Entry[]): Partial<Diff> {
  const byKey = [({ key }: Entry): string => key];
  const { added, removed } = matchLists(before, after, byKey);
  const { moved } = matchLists(withoutDoubles(before), withoutDoubles(after), byKey);
  return {
    added: presentLinks(field, added),
    removed: presentLinks(field, removed),
    moved: moved.map(({ after: entry, from, to }) => ({
      item: presentLink(field, entry),
      from,
      to,
    })),
  };
}

/** Equal for two components that look the same, whatever their ids. */
function contentKey(branch: Branch, part: Part): string {
  const content = [...shapeOfPart(branch, part)].map(([name, inner]) => {
    const value = part.values[name];
    if (inner.field.kind === 'link') return (value as Entry[]).map(({ key }) => key);
    if (inner.field.kind === 'scalar') return value;
    return partsIn(inner, value).map((nested) => contentKey(inner, nested));
  });
  return JSON.stringify([part.uid, content], (_, value: unknown) =>
    isObject(value) && !Array.isArray(value)
      ? Object.fromEntries(sortBy(Object.entries(value), 0))
      : value,
  );
}
