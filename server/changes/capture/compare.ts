import { groupBy, uniq } from 'lodash';
import type { Snapshot } from '../../content/entry';
import { readEntries } from '../../content/read';
import { pickShape, type Shape } from '../../content/shape';
import type { Sql } from '../../content/sql';
import type { Cause, Change } from '../change';
import { matchLists } from '../list-match';
import type { Origin } from '../origins';
import { sameIds, sameValues } from '../view';
import { shapeIn, type Watch } from '../watch';
import type { Baseline } from './baseline';

interface Side extends Snapshot {
  readonly cause: Cause;
}

/** Reads again what the baseline holds, and gives the entries that differ, if only in row ids. */
export async function compareWithBaseline(sql: Sql, baseline: Baseline): Promise<Change[]> {
  if (baseline.inserted.size > 0) await baseline.saveHoldersOfInserted();
  const changes: Change[][] = [];
  for (const [uid, shape] of baseline.plan.shapes) {
    const [originals, inserted] = [baseline.originals.get(uid), baseline.inserted.get(uid)];
    if (!originals && !inserted) continue;
    const before = [...(originals?.values() ?? [])];
    const after: Side[] = [];
    const wanted = [...(inserted ?? [])].map(([id, cause]) => ({
      id,
      names: [...shape.keys()],
      cause,
    }));
    for (const original of before) {
      const { entry, values, cause } = original;
      if (inserted?.has(entry.id)) continue;
      const known = baseline.readbacks.latest(original);
      if (known) after.push({ entry: known.entry, values: known.values, cause });
      else wanted.push({ id: entry.id, names: Object.keys(values), cause });
    }
    if (wanted.length > 0) {
      const causes = new Map(wanted.map(({ id, cause }) => [id, cause]));
      for (const { entry, values } of await readEach(sql, uid, shape, wanted))
        after.push({ entry, values, cause: causes.get(entry.id) as Cause });
    }
    changes.push(pairUp(shape, before, after));
  }
  return changes.flat();
}

function pairUp(shape: Shape, before: readonly Side[], after: readonly Side[]): Change[] {
  const { kept, added, removed } = matchLists(before, after, [
    // The row id first, for the two rows of a document that was stored twice.
    ({ entry }) => `${entry.id} ${entry.key}`,
    ({ entry }) => entry.key,
  ]);
  return [
    ...removed.map((side) => ({ entry: side.entry, before: side, cause: side.cause })),
    ...added.map((side) => ({ entry: side.entry, after: side, cause: side.cause })),
    ...kept
      .filter(
        ({ before: old, after: now }) =>
          !sameValues(shape, old.values, now.values) || !sameIds(shape, old, now),
      )
      .map(({ before: old, after: now }) => ({
        entry: now.entry,
        before: old,
        after: now,
        cause: now.cause,
      })),
  ];
}

/** Reads what the states of these origins' changes still lack, if the watch asks for states. */
export async function completeStatesFor(
  sql: Sql,
  watch: Watch,
  origins: readonly Origin[],
  shapes: ReadonlyMap<string, Shape>,
): Promise<void> {
  if (watch.stateShapes.size === 0) return;
  const byType = groupBy(uniq(origins.map(({ change }) => change)), ({ entry }) => entry.uid);
  for (const [uid, changes] of Object.entries(byType)) {
    await completeStates(sql, uid, shapeIn(shapes, uid), changes);
  }
}

/** Adds the attributes of `shape` that were not written, and so are the same on both sides. */
async function completeStates(
  sql: Sql,
  uid: string,
  shape: Shape,
  changes: readonly Change[],
): Promise<void> {
  const updates = new Map(
    changes.flatMap(({ entry, before, after }) =>
      before && after ? [[entry.id, { before, after }]] : [],
    ),
  );
  const wanted = [...updates]
    .map(([id, { after }]) => ({
      id,
      names: [...shape.keys()].filter((name) => !Object.hasOwn(after.values, name)),
    }))
    .filter(({ names }) => names.length > 0);
  for (const { entry, values } of await readEach(sql, uid, shape, wanted)) {
    for (const side of Object.values<Snapshot>(updates.get(entry.id) ?? {})) {
      Object.assign(side.values, values);
    }
  }
}

/** Rows that need the same attributes are read together. */
async function readEach(
  sql: Sql,
  uid: string,
  shape: Shape,
  wanted: readonly { id: number; names: readonly string[] }[],
): Promise<Snapshot[]> {
  const snapshots: Snapshot[][] = [];
  for (const rows of Object.values(groupBy(wanted, ({ names }) => names.toSorted().join()))) {
    const names = new Set(rows[0]?.names);
    const ids = rows.map(({ id }) => id);
    snapshots.push(
      await readEntries(
        sql,
        uid,
        ids,
        pickShape(shape, (name) => names.has(name)),
      ),
    );
  }
  return snapshots.flat();
}
