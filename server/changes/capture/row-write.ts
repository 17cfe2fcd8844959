import { toRowIds, type Values } from '../../content/entry';
import { findMatchingRows, trackBulkInsert } from '../../content/matching-rows';
import { readWholeRow } from '../../content/read';
import type { Database } from '../../content/tables';
import type { Dispatcher } from '../delivery';
import { emitBeforeEvents } from './before-events';
import { exposureOf } from './exposure';
import type { LifecycleGate } from './lifecycle-gate';
import type { Recorder } from './recorder';
import { SavedReads } from './saved-reads';
import type { Write } from './write';

export type EntityManager = Database['entityManager'];

/** Runs the entity manager's own method on `manager`, with `changes` to its parameters. */
export type Perform = (manager: EntityManager, changes?: Values) => Promise<unknown>;

export interface RowWrite {
  readonly write: Write;
  /** Whether it is one of the bulk forms. */
  readonly all: boolean;
  /** The parameters by which it picks its rows. */
  readonly filter: Values;
  readonly manager: EntityManager;
  readonly gate: LifecycleGate;
  readonly perform: Perform;
}

/** Tells the `before*` listeners, saves the state, and writes. */
export async function recordRowWrite(
  recorder: Recorder,
  dispatcher: Dispatcher,
  { write, all, filter, manager, gate, perform }: RowWrite,
): Promise<unknown> {
  const { uid, kind, data, cause } = write;
  const { sql, plan, baseline } = recorder;
  const { ids, pinned } =
    kind === 'create'
      ? { ids: [] as number[], pinned: {} }
      : await findMatchingRows(sql, uid, filter, all);
  await emitBeforeEvents(recorder, dispatcher, write, ids);
  // Only now, because a listener may have added to the data.
  const exposure = exposureOf(plan, write);
  const wholeRow = await recorder.inTurn(async () => {
    const [id] = kind === 'update' && !all && plan.shapes.has(uid) ? ids : [];
    const row = id === undefined ? undefined : await readWholeRow(sql, uid, id);
    await baseline.save(write, ids, exposure, row);
    return row;
  });

  const noteInserted = (rows: readonly number[]): void => {
    if (plan.tables.catalog.has(uid)) baseline.noteInserted(uid, rows, cause);
  };
  if (kind === 'create' && all) {
    // Until its ids are known, another write would take the new rows for old ones.
    return recorder.inTurn(async () => {
      const allIds = await trackBulkInsert(sql, uid, data);
      const result = (await perform(manager)) as { ids: unknown[] };
      noteInserted(await allIds(result.ids));
      return result;
    });
  }

  // When linking fails, Strapi tries to undo the row. On PostgreSQL that fails too inside a
  // transaction, and would hide the real error.
  let linkError: unknown;
  const remember = (error: unknown): never => {
    linkError = error;
    throw error;
  };
  const savedReads = wholeRow && new SavedReads(recorder, uid, wholeRow);
  const observed: EntityManager = {
    ...manager,
    attachRelations: (type, id, ...rest) => {
      noteInserted(toRowIds([id]));
      return manager.attachRelations(type, id, ...rest).catch(remember);
    },
    createQueryBuilder: (type) => {
      const query = manager.createQueryBuilder(type);
      return savedReads && type === uid ? savedReads.adopt(query) : query;
    },
    findOne: (type, params) => {
      if (kind === 'update') gate.peek(params, (row) => baseline.readbacks.noteRow(type, row));
      return manager.findOne.call(observed, type, params);
    },
    updateRelations: (...args) => manager.updateRelations(...args).catch(remember),
  };
  try {
    const result = await perform(observed, pinned);
    // An update that gives a row another id is a delete and an insert.
    if (kind === 'update' && ids.length > 0) {
      noteInserted(toRowIds([data[0]?.id]).filter((id) => !ids.includes(id)));
    }
    return result;
  } catch (error) {
    throw linkError ?? error;
  }
}
