import { groupBy, uniq } from 'lodash';
import { toRef, type Entry, type Snapshot, type Values } from '../content/entry';
import type { Field } from '../content/model';
import { readEntries } from '../content/read';
import { wholeShape, type Shape } from '../content/shape';
import type { Sql } from '../content/sql';
import type { EntryState } from '../changes/events';
import { presentState } from '../changes/state';
import { linkedEntries } from '../changes/view';

/** The entry as a rule's schema sees it: whole components, and each target with its plain fields. */
export async function entryData(sql: Sql, shape: Shape, snapshot: Snapshot): Promise<EntryState> {
  const { catalog } = sql.tables;
  const isShown = (field: Field): boolean =>
    field.kind === 'scalar' && field.inView && !field.secret;
  const targets = new Map<string, Values>();
  const linked = groupBy(linkedEntries(shape, snapshot.values), ({ uid }) => uid);
  for (const [uid, entries] of Object.entries(linked)) {
    const ids = uniq(entries.map(({ id }) => id));
    for (const { entry, values } of await readEntries(
      sql,
      uid,
      ids,
      wholeShape(catalog, uid, isShown),
    )) {
      targets.set(entry.key, values);
    }
  }
  return presentState(shape, snapshot, (target: Entry) => ({
    ...toRef(target),
    ...targets.get(target.key),
  }));
}
