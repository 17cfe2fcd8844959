import { toRef } from '../../content/entry';
import type { Sql } from '../../content/sql';
import type { Note, Parcel } from '../../journal/notes';
import { affectedBy, Walker } from '../affected';
import { ChangeSet } from '../origins';
import { parcelsOf } from './parcels';
import { restoreWatch, type StoredEvent, type StoredRecheck } from './stored';

/**
 * Walks again after the commit, for entries that an overlapping transaction has linked. That one's
 * own event may have been handled while this change could not be seen yet.
 */
export async function recheck(sql: Sql, notes: readonly Note[]): Promise<Parcel[]> {
  const walker = new Walker(sql, new ChangeSet([]));
  const parcels: Parcel[][] = [];
  const reported = new Set(
    notes.flatMap((note) => {
      const { event, uid } = (note.type === 'parcel' ? note.body : {}) as Partial<StoredEvent>;
      if (note.type !== 'parcel' || !event) return [];
      return event.idsAffected.map(
        (id) => `${note.consumer} ${uid} ${event.causedBy.relationPath} ${id}`,
      );
    }),
  );
  for (const note of notes.filter((one) => one.type === 'recheck')) {
    const stored = note.body as StoredRecheck;
    const watch = restoreWatch(sql.tables.catalog, stored.watch);
    if (!watch) continue;
    const origins = stored.origins.flatMap(({ depth, entry }) => {
      const stop = watch.graph.stops.find((one) => one.depth === depth && one.uid === entry.uid);
      return stop ? [{ stop, entry, gained: new Set<string>() }] : [];
    });
    const created = new Set(stored.created);
    const late = affectedBy((await walker.walk(watch, origins)).values()).filter(
      ({ id }) =>
        !created.has(id) && !reported.has(`${stored.consumer} ${watch.uid} ${watch.path} ${id}`),
    );
    parcels.push(parcelsOf(stored.consumer, stored, late.map(toRef)));
  }
  return parcels.flat();
}
