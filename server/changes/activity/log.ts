import { groupBy, uniqBy } from 'lodash';
import { toRef, type Entry, type EntryRef } from '../../content/entry';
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
const SUMMARY_DELAY_MS = 1000;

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
  readonly reports: readonly Report[];
  readonly notes: readonly Note[];
}

/** What the log takes from an event. It is a copy, since the listener may change the event. */
interface Report {
  readonly uid: string;
  readonly path: string;
  readonly causeUid: string;
  readonly eventType: EventType;
  readonly affected: readonly EntryRef[];
}

export function reportOf({ uid, event }: { uid: string; event: ChangeEvent }): Report {
  const { relationPath: path, collectionUid: causeUid, eventType } = event.causedBy;
  return { uid, path, causeUid, eventType, affected: event.affected.map(toRef) };
}

/** The latest changes that this process has made. In memory, so that it costs a write no query. */
export class ActivityLog {
  private readonly items: ActivityItem[] = [];
  private readonly waiting: { commit: Commit; at: number }[] = [];
  private timer: NodeJS.Timeout | undefined;
  private lastId = 0;

  constructor(private readonly logError: (what: string, error: unknown) => void) {}

  /** Newest first. */
  get recent(): ActivityItem[] {
    this.catchUp();
    return this.items.toReversed();
  }

  /** The summary is made later, so that no write waits for it. Until then the whole change is held. */
  add(commit: Commit): void {
    if (this.waiting.push({ commit, at: Date.now() }) >= ITEMS) this.catchUp();
    else this.timer ??= setTimeout(() => this.catchUp(), SUMMARY_DELAY_MS).unref();
  }

  private catchUp(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const { commit, at } of this.waiting.splice(0)) {
      try {
        this.list(commit, new Date(at).toISOString());
      } catch (error) {
        this.logError('A change could not be listed under Activity', error);
      }
    }
  }

  private list({ changes, shapes, reports, notes }: Commit, at: string): void {
    const stored = notes.flatMap((note) =>
      note.type === 'parcel' && splitId(note.consumer).kind === 'listener'
        ? reportOf(note.body as StoredEvent)
        : [],
    );
    const touches = notes.filter((note) => note.type === 'touch').filter(({ idsOnly }) => !idsOnly);
    const groups = groupBy(changes, (change) => `${change.entry.uid} ${eventTypeOf(change)}`);
    for (const group of Object.values(groups)) {
      const first = group[0] as Change;
      const { uid } = first.entry;
      const eventType = eventTypeOf(first);
      const own = [...reports, ...stored].filter(
        (report) => report.causeUid === uid && report.eventType === eventType,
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
        at,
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

function affectedIn(reports: readonly Report[]): Affected[] {
  return Object.values(groupBy(reports, ({ uid, path }) => `${uid} ${path}`)).map((group) => {
    const { uid, path } = group[0] as Report;
    const all = uniqBy(
      group.flatMap(({ affected }) => affected),
      'id',
    );
    const entries = all.slice(0, AFFECTED_PER_PATH).map((ref) => ({ uid, ...ref }));
    return { uid, path, count: all.length, entries };
  });
}
