import type { EntryRef } from '../../content/entry';
import type { Field } from '../../content/model';
import type { Shape } from '../../content/shape';
import type { Change } from '../change';
import { diffValues } from '../diff';
import type { Diff } from '../events';

const DIFFS_PER_ENTRY = 20;
const LINKS_PER_DIFF = 10;
const VALUE_CHARACTERS = 300;
/** How much of what two long texts share at their start is shown. */
const LEAD_CHARACTERS = 40;

export interface Target extends EntryRef {
  readonly uid: string;
}

/** A diff of bounded size. Components that come or go are only counted. */
export type DiffSummary<Link = Target> = { readonly path: (string | number)[] } & (
  | { readonly kind: 'value'; readonly before: string | null; readonly after: string | null }
  | {
      readonly kind: 'list';
      readonly added: number;
      readonly removed: number;
      readonly moved: number;
      readonly addedLinks: Link[];
      readonly removedLinks: Link[];
    }
);

export function summarize(shape: Shape, { before, after }: Change): DiffSummary[] {
  return diffValues(shape, before?.values, after?.values)
    .flatMap((diff) => {
      const field = fieldAt([shape], diff.path);
      return field?.inView && !field.secret ? summaryOf(field, diff) : [];
    })
    .slice(0, DIFFS_PER_ENTRY);
}

function fieldAt(shapes: readonly Shape[], [name, ...rest]: Diff['path']): Field | undefined {
  if (typeof name === 'number') return fieldAt(shapes, rest);
  const branches = shapes.flatMap((shape) => shape.get(name ?? '') ?? []);
  if (rest.length > 0)
    return fieldAt(
      branches.flatMap(({ parts }) => [...parts.values()]),
      rest,
    );
  // Components of a zone may share a name. If any keeps it private, it is not shown.
  return (branches.find(({ field }) => field.secret) ?? branches[0])?.field;
}

function summaryOf(field: Field, diff: Diff): DiffSummary {
  const { path, before, after } = diff;
  if (field.kind === 'scalar')
    return { kind: 'value', path, ...excerpts(textOf(before), textOf(after)) };
  const { added = after ? [after] : [], removed = before ? [before] : [], moved = [] } = diff;
  const links = (items: readonly unknown[]): Target[] =>
    field.kind === 'link'
      ? (items as (EntryRef & { __type?: string })[])
          .slice(0, LINKS_PER_DIFF)
          .map(({ __type: uid = field.targets[0] ?? '', ...ref }) => ({ uid, ...ref }))
      : [];
  const counts = { added: added.length, removed: removed.length, moved: moved.length };
  return { kind: 'list', path, ...counts, addedLinks: links(added), removedLinks: links(removed) };
}

function textOf(value: unknown): string | null {
  return value === null || typeof value === 'string' ? value : JSON.stringify(value);
}

/** From shortly before the first difference. */
function excerpts(
  before: string | null,
  after: string | null,
): { before: string | null; after: string | null } {
  let shared = 0;
  if (before && after)
    while (shared < before.length && before[shared] === after[shared]) shared += 1;
  const isLong = Math.max(before?.length ?? 0, after?.length ?? 0) > VALUE_CHARACTERS;
  const from = isLong ? Math.max(shared - LEAD_CHARACTERS, 0) : 0;
  const cut = (text: string | null): string | null =>
    text &&
    `${from > 0 ? '…' : ''}${text.slice(from, from + VALUE_CHARACTERS)}${text.length > from + VALUE_CHARACTERS ? '…' : ''}`;
  // Copied, because a slice would keep the whole text in memory.
  return structuredClone({ before: cut(before), after: cut(after) });
}
