import { toEntry, type Entry, type Snapshot, type Values } from '../../content/entry';
import { readEntries } from '../../content/read';
import { mergeShapes } from '../../content/shape';
import type { Dispatcher } from '../delivery';
import { buildEvent } from '../event-builder';
import type { CausedBy, EventType } from '../events';
import { inferAfter } from '../infer';
import { attributesChanged, presentState } from '../state';
import { reports, shapeIn, type Watch } from '../watch';
import type { Recorder } from './recorder';
import type { Write } from './write';

/** An entry that is about to be written. `current` is missing for a new one. */
interface Subject {
  readonly type: EventType;
  readonly entry: Entry;
  readonly current?: Snapshot;
  readonly data?: Values;
}

/** Calls the `before*` listeners of a write that is about to hit the rows `ids`. */
export async function emitBeforeEvents(
  recorder: Recorder,
  dispatcher: Dispatcher,
  write: Write,
  ids: readonly number[],
): Promise<void> {
  const guards = recorder.plan.guardsOf(write.uid);
  if (guards.length === 0) return;
  const subjects = await subjectsOf(recorder, write, ids);
  for (const registration of guards) {
    const { watch } = registration;
    for (const type of watch.settings.selfEvents) {
      const matching = subjects.filter(
        (subject) => subject.type === type && concerns(watch, subject),
      );
      if (matching.length === 0) continue;
      const entries = matching.flatMap(({ current }) => current?.entry ?? []);
      const event = buildEvent(watch, type, write.cause, {
        uid: write.uid,
        changed: entries,
        affected: entries,
      });
      if (type !== 'beforeCreate')
        Object.assign(event.causedBy, await details(recorder, watch, matching));
      await dispatcher.deliverBefore({ ...registration, event });
    }
  }
}

async function subjectsOf(
  recorder: Recorder,
  write: Write,
  ids: readonly number[],
): Promise<Subject[]> {
  const { uid, kind, call } = write;
  const { sql, plan } = recorder;
  if (kind === 'create') {
    return write.data.map((data) => {
      const entry = toEntry(plan.tables.catalog.model(uid), data);
      const current = call?.replaced.get(entry.key);
      return { type: current ? 'beforeUpdate' : 'beforeCreate', entry, current, data };
    });
  }

  const states = plan.guardsOf(uid).map(({ watch }) => shapeIn(watch.stateShapes, uid));
  const snapshots = await readEntries(sql, uid, ids, mergeShapes(states));
  const subjects: Subject[] = [];
  for (const snapshot of snapshots) {
    const { entry } = snapshot;
    if (kind === 'update') {
      const current = withOriginalComponents(recorder, snapshot);
      subjects.push({ type: 'beforeUpdate', entry, current, data: write.data[0] });
    } else if (await isBeingReplaced(recorder, write, entry)) {
      call?.replaced.set(entry.key, snapshot);
    } else {
      subjects.push({ type: 'beforeDelete', entry, current: snapshot });
    }
  }
  return subjects;
}

/** Strapi has written the components by now, so the stored ones are no longer the old ones. */
function withOriginalComponents(
  { baseline, plan }: Recorder,
  { entry, values }: Snapshot,
): Snapshot {
  const original = baseline.originals.get(entry.uid)?.get(entry.id)?.values ?? {};
  const { fields } = plan.tables.catalog.model(entry.uid);
  const components = Object.entries(original).filter(
    ([name]) => fields.get(name)?.kind === 'component',
  );
  return { entry, values: { ...values, ...Object.fromEntries(components) } };
}

/** Publishing and discarding delete a version, then copy the other version, if there is one. */
async function isBeingReplaced(
  { plan }: Recorder,
  { uid, call }: Write,
  entry: Entry,
): Promise<boolean> {
  const model = plan.tables.catalog.model(uid);
  if (!call || !model.draftAndPublish || ['delete', 'unpublish'].includes(call.action))
    return false;
  if (entry.status !== (call.action === 'discardDraft' ? 'draft' : 'published')) return false;
  const source = {
    documentId: entry.documentId,
    publishedAt: { $null: entry.status === 'published' },
    ...(model.localized && { locale: entry.locale }),
  };
  return Boolean(
    await plan.tables.db.queryBuilder(uid).select('id').where(source).first().execute(),
  );
}

function concerns(watch: Watch, { type, entry, data = {} }: Subject): boolean {
  if (!reports(watch, entry)) return false;
  if (type !== 'beforeUpdate' || !watch.settings.fields.has('')) return true;
  return [...shapeIn(watch.triggers, watch.uid).keys()].some((name) => data[name] !== undefined);
}

async function details(
  { sql }: Recorder,
  watch: Watch,
  subjects: Subject[],
): Promise<Partial<CausedBy>> {
  const asked = watch.settings.causedBy;
  const shape = shapeIn(watch.stateShapes, watch.uid);
  const current = subjects.flatMap((subject) => subject.current ?? []);
  const result: Partial<CausedBy> = {};
  if (asked.includeBeforeState)
    result.beforeState = current.map((state) => presentState(shape, state));

  const data = subjects[0]?.data;
  if (!data || !(asked.includeInferredAfterState || asked.calculateInferredAttributesChanged))
    return result;
  const inferred = await inferAfter(sql, shape, current, data);
  if (asked.includeInferredAfterState) {
    result.inferredAfterState = inferred.map((state) => presentState(shape, state));
  }
  if (asked.calculateInferredAttributesChanged) {
    result.inferredAttributesChanged = inferred.map(({ values }, index) =>
      attributesChanged(shape, current[index]?.values ?? {}, values),
    );
  }
  return result;
}
