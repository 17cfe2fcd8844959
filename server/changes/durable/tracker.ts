import { chunk, sortBy } from 'lodash';
import type { Note, Recheck } from '../../journal/notes';
import { Walker, type Node } from '../affected';
import { completeStatesFor } from '../capture/compare';
import { namesIn } from '../delivery';
import { buildAfterEvents } from '../event-builder';
import { findOrigins, type ChangeSet, type Origin } from '../origins';
import type { Tracker } from '../tracker';
import { shapesOf, type Watch } from '../watch';
import { parcelsOf } from './parcels';
import { storeWatch, type StoredRecheck } from './stored';

const CAUSES_PER_EVENT = 100;

/** Builds a durable listener's events inside the transaction, where nothing can be lost. */
export function listenerTracker(consumer: string, watches: readonly Watch[]): Tracker {
  return {
    shapes: watches.flatMap(shapesOf),
    restart: () => [],
    async note(changes, { sql, chain, shapes }): Promise<Note[]> {
      const walker = new Walker(sql, changes);
      const trail = namesIn(chain);
      const notes: Note[][] = [];
      for (const watch of watches) {
        const all = sortBy(findOrigins(watch, changes), ({ change }) => change.cause.sequence);
        await completeStatesFor(sql, watch, all, shapes);
        for (const origins of chunk(all, CAUSES_PER_EVENT)) {
          for (const event of buildAfterEvents(watch, await walker.walk(watch, origins))) {
            notes.push(parcelsOf(consumer, { uid: watch.uid, event, trail }, event.affected));
          }
          // With one writer at a time, the walk has seen every link.
          if (sql.dialect !== 'sqlite')
            notes.push(rechecksOf(consumer, watch, origins, changes, trail));
        }
      }
      return notes.flat();
    },
  };
}

function rechecksOf(
  consumer: string,
  watch: Watch,
  origins: readonly Origin[],
  changes: ChangeSet,
  trail: readonly string[],
): Recheck[] {
  const distant = origins.filter(({ stop }) => stop !== watch.graph.start);
  if (distant.length === 0) return [];
  const created = changes
    .of(watch.uid)
    .filter(({ before }) => !before)
    .map(({ entry }) => entry.id);
  const unlinked = ({ entry }: Origin): Node => ({
    entry,
    holders: new Set(),
    reported: false,
    leadsToReport: false,
  });
  return buildAfterEvents(watch, new Map(distant.map((origin) => [origin, unlinked(origin)]))).map(
    (event) => {
      const { collectionUid, ids } = event.causedBy;
      const own = distant.filter(
        ({ change: { entry } }) => entry.uid === collectionUid && ids.includes(entry.id),
      );
      const places = own.map(({ stop, entry }) => ({ depth: stop.depth, entry }));
      const body: StoredRecheck = {
        uid: watch.uid,
        consumer,
        event,
        trail,
        created,
        watch: storeWatch(watch),
        origins: places,
      };
      return { type: 'recheck', body };
    },
  );
}
