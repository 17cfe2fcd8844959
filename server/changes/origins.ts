import type { Entry, Snapshot } from '../content/entry';
import type { Stop } from '../content/path';
import { eventTypeOf, type Change } from './change';
import { linkedEntries, sameEntries, sameValues } from './view';
import { reports, shapeIn, type Watch } from './watch';

/** An entry at which views differ: every view that gets to it at this stop has changed. */
export interface Origin {
  readonly stop: Stop;
  readonly entry: Entry;
  /** The change to report as the reason. */
  readonly change: Change;
  /** Keys of the entries that it newly links to. Their own edits were never part of its view. */
  readonly gained: ReadonlySet<string>;
}

export class ChangeSet {
  private readonly byType = new Map<string, Change[]>();
  private readonly comings = new Map<string, Change>();

  constructor(readonly all: readonly Change[]) {
    for (const change of all) {
      const { uid, key } = change.entry;
      this.byType
        .set(uid, this.byType.get(uid) ?? [])
        .get(uid)
        ?.push(change);
      if (!change.before || !change.after) this.comings.set(key, change);
    }
  }

  of(uid: string): readonly Change[] {
    return this.byType.get(uid) ?? [];
  }

  /** The change that created or deleted this entry, if one did. */
  creationOrDeletion({ key }: Entry): Change | undefined {
    return this.comings.size > 0 ? this.comings.get(key) : undefined;
  }
}

/**
 * Two views first differ either in a list of links or in a reached entry's content, and up to there
 * they are the same. So walking back from those places, as things are after the write, finds every
 * changed view and no other.
 */
export function findOrigins(watch: Watch, changes: ChangeSet): Origin[] {
  return watch.graph.stops.flatMap((stop) =>
    changes.of(stop.uid).flatMap((change) => {
      const { entry } = change;
      if (stop === watch.graph.start && !reports(watch, entry)) return [];
      const reasons = reasonsAt(watch, stop, change, changes);
      if (reasons.length === 0) return [];
      const gained = gainedAt(stop, change);
      return reasons.map((reason) => ({ stop, entry, change: reason, gained }));
    }),
  );
}

function gainedAt({ onward }: Stop, { before, after }: Change): Set<string> {
  const gained = new Set(linkedEntries(onward, after?.values ?? {}).map(({ key }) => key));
  if (gained.size > 0)
    for (const { key } of linkedEntries(onward, before?.values ?? {})) gained.delete(key);
  return gained;
}

function reasonsAt(watch: Watch, stop: Stop, change: Change, changes: ChangeSet): Change[] {
  const { before, after } = change;
  const isSelf = watch.path === '';
  if (isSelf && !watch.settings.selfEvents.has(eventTypeOf(change))) return [];
  // On other paths, an entry that comes or goes shows in the lists that hold it.
  if (!before || !after) return isSelf ? [change] : [];
  if (stop.isEnd) {
    return sameValues(shapeIn(watch.triggers, stop.uid), before.values, after.values)
      ? []
      : [change];
  }
  if (sameValues(stop.onward, before.values, after.values)) return [];

  const reasons = new Set<Change>();
  const lasting = ({ values }: Snapshot): Entry[] =>
    linkedEntries(stop.onward, values).filter((linked) => {
      const reason = changes.creationOrDeletion(linked);
      if (reason) reasons.add(reason);
      return !reason;
    });
  if (!sameEntries(lasting(before), lasting(after))) reasons.add(change);
  return [...reasons];
}
