import { groupBy, uniqBy } from 'lodash';
import { toRef, type Entry } from '../../content/entry';
import type { Shape } from '../../content/shape';
import { splitId } from '../../journal/names';
import type { Note, Touch } from '../../journal/notes';
import { eventTypeOf, type Change } from '../change';
import type { StoredEvent } from '../durable/stored';
import type { Action, Actor, ChangeEvent, EventType } from '../events';
import { shapeIn } from '../watch';
import { summarize, type DiffSummary, type Target } from './summary';

const ITEMS = 100;
const CHANGES_PER_ITEM = 5;
const AFFECTED_PER_PATH = 100;

export interface Affected {
  readonly uid: string;
  readonly path: string;
  readonly count: number;
  readonly entries: readonly Target[];
}

/** The changes of one kind, to one type, in one transaction. */
export interface ActivityItem {
  readonly id: number;
  readonly at: string;
  readonly uid: string;
  readonly eventType: EventType;
  readonly action: Action;
  readonly actor: Actor | null;
  readonly changeCount: number;
  readonly changes: readonly { entry: Target; diffs: readonly DiffSummary[] }[];
  readonly affected: readonly Affected[];
  /** For indexes, which find their entries later. */
  readonly touches: readonly Touch[];
}

export interface Commit {
  readonly changes: readonly Change[];
  readonly shapes: ReadonlyMap<string, Shape>;
  readonly events: readonly { uid: string; event: ChangeEvent }[];
  readonly notes: readonly Note[];
}

/** The latest changes that this process has made. In memory, so that it costs a write no query. */
export class ActivityLog {
  private readonly items: ActivityItem[] = [];
  private lastId = 0;

  /** Newest first. */
  get recent(): ActivityItem[] {
    return this.items.toReversed();
  }

  add({ changes, shapes, events, notes }: Commit): void {
    const stored = notes.flatMap((note) =>
      note.type === 'parcel' && splitId(note.consumer).kind === 'listener'
        ? (note.body as StoredEvent)
        : [],
    );
    const touches = notes.filter((note) => note.type === 'touch').filter(({ idsOnly }) => !idsOnly);
    const groups = groupBy(changes, (change) => `${change.entry.uid} ${eventTypeOf(change)}`);
    for (const group of Object.values(groups)) {
      const first = group[0] as Change;
      const { uid } = first.entry;
      const eventType = eventTypeOf(first);
      const own = [...events, ...stored].filter(
        ({ event: { causedBy } }) =>
          causedBy.collectionUid === uid && causedBy.eventType === eventType,
      );
      const shown = group.slice(0, CHANGES_PER_ITEM);
      const isShown = ({ key }: Entry): boolean => shown.some(({ entry }) => entry.key === key);
      const ownTouches = touches
        .map((touch) => ({ ...touch, entries: touch.entries.filter(isShown) }))
        .filter(({ entries }) => entries.length > 0);
      if (own.length + ownTouches.length === 0) continue;
      const { action, actor } = first.cause;
      const item: ActivityItem = {
        id: ++this.lastId,
        at: new Date().toISOString(),
        uid,
        eventType,
        action,
        actor,
        changeCount: group.length,
        changes: shown.map((change) => ({
          entry: { uid, ...toRef(change.entry) },
          diffs: summarize(shapeIn(shapes, uid), change),
        })),
        affected: affectedIn(own),
        touches: ownTouches,
      };
      if (this.items.push(item) > ITEMS) this.items.shift();
    }
  }
}

function affectedIn(events: Commit['events']): Affected[] {
  const byPath = groupBy(events, ({ uid, event }) => `${uid} ${event.causedBy.relationPath}`);
  return Object.values(byPath).map((group) => {
    const { uid, event } = group[0] as Commit['events'][number];
    const all = uniqBy(
      group.flatMap((one) => one.event.affected),
      'id',
    );
    const entries = all.slice(0, AFFECTED_PER_PATH).map((ref) => ({ uid, ...ref }));
    return { uid, path: event.causedBy.relationPath, count: all.length, entries };
  });
}
