import { toRef, type Entry, type Snapshot } from '../content/entry';
import { affectedBy, type Node } from './affected';
import { eventTypeOf, type Cause, type Change } from './change';
import { diffValues } from './diff';
import type { CausedBy, ChangeEvent, EventType } from './events';
import type { Origin } from './origins';
import { attributesChanged, presentState } from './state';
import { shapeIn, type Watch } from './watch';

interface Group {
  readonly first: Change;
  readonly changes: Set<Change>;
  readonly nodes: Node[];
}

/** One event for each call, changed type and kind of change. */
export function buildAfterEvents(watch: Watch, origins: ReadonlyMap<Origin, Node>): ChangeEvent[] {
  const calls = new Map<object, Map<string, Group>>();
  for (const [{ change }, node] of origins) {
    const groups = calls.get(change.cause.call) ?? new Map<string, Group>();
    const key = `${change.entry.uid} ${eventTypeOf(change)}`;
    const group = groups.get(key) ?? { first: change, changes: new Set(), nodes: [] };
    group.changes.add(change);
    group.nodes.push(node);
    calls.set(change.cause.call, groups.set(key, group));
  }
  return [...calls.values()]
    .flatMap((groups) => [...groups.values()])
    .sort((a, b) => a.first.cause.sequence - b.first.cause.sequence)
    .map((group) => buildAfterEvent(watch, group));
}

function buildAfterEvent(watch: Watch, group: Group): ChangeEvent {
  const { cause, entry } = group.first;
  const changes = [...group.changes].sort((a, b) => a.entry.id - b.entry.id);
  const event = buildEvent(watch, eventTypeOf(group.first), cause, {
    uid: entry.uid,
    changed: changes.map((change) => change.entry),
    affected: affectedBy(group.nodes),
  });
  Object.assign(event.causedBy, details(watch, entry.uid, changes));
  return event;
}

function details(watch: Watch, uid: string, changes: readonly Change[]): Partial<CausedBy> {
  const asked = watch.settings.causedBy;
  const shape = shapeIn(watch.stateShapes, uid);
  const side = (name: 'before' | 'after'): Snapshot[] =>
    changes.flatMap((change) => change[name] ?? []);
  const [before, after] = [side('before'), side('after')];
  const result: Partial<CausedBy> = {};
  if (asked.includeBeforeState && before.length > 0) {
    result.beforeState = before.map((snapshot) => presentState(shape, snapshot));
  }
  if (asked.includeAfterState && after.length > 0) {
    result.afterState = after.map((snapshot) => presentState(shape, snapshot));
  }
  if (asked.calculateAttributesChanged && before.length > 0 && after.length > 0) {
    result.attributesChanged = result.changedAttributes = changes.map((change) =>
      attributesChanged(shape, change.before?.values ?? {}, change.after?.values ?? {}),
    );
  }
  if (asked.includeDiffs) {
    const shown = shapeIn(watch.diffShapes, uid);
    result.diffs = changes.map((change) =>
      diffValues(shown, change.before?.values, change.after?.values),
    );
  }
  return result;
}

export function buildEvent(
  watch: Watch,
  eventType: EventType,
  { action, actor, strapiEvent }: Cause,
  {
    uid,
    changed,
    affected,
  }: { uid: string; changed: readonly Entry[]; affected: readonly Entry[] },
): ChangeEvent {
  const causedBy: CausedBy = {
    relationPath: watch.path,
    collectionUid: uid as CausedBy['collectionUid'],
    ids: changed.map(({ id }) => id),
    entries: changed.map(toRef),
    eventType,
    action,
    actor: actor && { ...actor },
    strapiEvent,
  };
  Object.defineProperty(causedBy, 'strapiEvent', { enumerable: false });
  return { idsAffected: affected.map(({ id }) => id), affected: affected.map(toRef), causedBy };
}
