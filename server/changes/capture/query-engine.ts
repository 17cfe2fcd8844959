import { castArray, isEmpty, isObject, isPlainObject, mapValues, pick, upperFirst } from 'lodash';
import { toRowIds, type Values } from '../../content/entry';
import { plainId } from '../../content/matching-rows';
import type { Transaction } from '../../content/sql';
import type { Database } from '../../content/tables';
import type { StrapiEvent } from '../events';
import type { Plan } from '../plan';
import type { Capture } from './capture';
import { exposureOf } from './exposure';
import { LifecycleGate, type LifecycleAction } from './lifecycle-gate';
import type { Recorder } from './recorder';
import { recordRowWrite, type EntityManager, type Perform } from './row-write';
import type { Write } from './write';

interface Method {
  readonly kind: Write['kind'];
  readonly all: boolean;
  readonly filterKeys: readonly string[];
  readonly before: LifecycleAction;
  readonly after: LifecycleAction;
}

const METHODS = mapValues(
  {
    create: { kind: 'create', all: false, filterKeys: [] },
    createMany: { kind: 'create', all: true, filterKeys: [] },
    update: { kind: 'update', all: false, filterKeys: ['where'] },
    updateMany: { kind: 'update', all: true, filterKeys: ['where'] },
    delete: { kind: 'delete', all: false, filterKeys: ['where'] },
    deleteMany: { kind: 'delete', all: true, filterKeys: ['where', 'filters', '_q'] },
  } as const,
  (method, name): Method => ({
    ...method,
    before: `before${upperFirst(name)}` as LifecycleAction,
    after: `after${upperFirst(name)}` as LifecycleAction,
  }),
);

/** These change links without any lifecycle. */
const LINK_METHODS = ['attachRelations', 'updateRelations', 'deleteRelations'] as const;

type Callable = (this: EntityManager, ...args: unknown[]) => Promise<unknown>;

/** Every way in ends at the entity manager, so that is where writes are seen. */
export function captureQueryEngine(db: Database, capture: Capture): void {
  // Its methods call each other through `this`; on a copy, those calls are not captured twice.
  const manager = { ...db.entityManager };
  const gate = new LifecycleGate(db.lifecycles, (uid, row) => {
    const catalog = capture.plan()?.tables.catalog;
    if (catalog?.has(uid)) capture.call?.noteRead(catalog, uid, row);
  });
  const eventOf = (action: string, uid: string, params: Values): StrapiEvent =>
    db.lifecycles.createEvent(action as LifecycleAction, uid, { params }, {});

  async function writeRows(
    plan: Plan,
    name: keyof typeof METHODS,
    uid: string,
    params: Values,
  ): Promise<unknown> {
    const method: Method = METHODS[name];
    const { before, after } = method;
    const states = await gate.run(before, uid, { params });

    const event = eventOf(before, uid, params);
    let progress = { finished: false };
    const perform: Perform = async (target, changes) => {
      const own = { ...params, ...changes };
      progress = gate.hold(own);
      const result = await (manager[name] as Callable).call(target, uid, own);
      capture.transactions.noteWrite();
      Object.assign(event, { action: after, result });
      return result;
    };
    const filter: Values = {};
    for (const key of method.filterKeys) if (key in params) filter[key] = params[key];
    const id = plainId(filter);
    const write = capture.describe(
      plan,
      { uid, kind: method.kind, id, data: dataOf(method, params) },
      event,
    );
    // No subscriber has run when lifecycles are disabled, as they are for a data transfer.
    const isTransfer = states.size === 0 && !write.call;
    const result =
      isTransfer || !isWellFormed(method, params) || !isVisible(plan, write)
        ? await perform(manager)
        : await capture.record(plan, (recorder) =>
            recordRowWrite(recorder, capture.dispatcher, {
              write,
              all: method.all,
              filter,
              manager,
              gate,
              perform,
            }),
          );
    if (progress.finished) await gate.run(after, uid, { params, result }, states);
    return result;
  }

  function writeLinks(
    plan: Plan,
    name: (typeof LINK_METHODS)[number],
    args: unknown[],
  ): Promise<unknown> {
    const [uid, id] = args as [string, unknown];
    const [data, options] =
      name === 'deleteRelations' ? [withoutLinks(plan, uid), args[2]] : args.slice(2);
    const perform = (): Promise<unknown> => (manager[name] as Callable).apply(manager, args);
    const ids = toRowIds([id]);
    const links = pick(data as Values, Object.keys(withoutLinks(plan, uid)));
    const event = eventOf('afterUpdate', uid, { where: { id }, data });
    const write = capture.describe(plan, { uid, kind: 'update', id: ids[0], data: [links] }, event);
    if (!isVisible(plan, write)) return perform();
    const run = async (recorder: Recorder): Promise<unknown> => {
      await recorder.save(write, ids, exposureOf(recorder.plan, write));
      return perform();
    };
    const trx = (options as { transaction?: Transaction } | undefined)?.transaction;
    return trx && !db.inTransaction()
      ? run(capture.recorderOf(trx, plan))
      : capture.record(plan, run);
  }

  const replacements: Record<string, Callable> = {};
  for (const name of Object.keys(METHODS) as (keyof typeof METHODS)[]) {
    replacements[name] = (uid, params = {}) => {
      if (!String(uid).startsWith('strapi::')) capture.lastWriteAt = performance.now();
      const plan = capture.plan();
      if (!plan) return (manager[name] as Callable).call(manager, uid, params);
      return writeRows(plan, name, uid as string, params as Values);
    };
  }
  for (const name of LINK_METHODS) {
    replacements[name] = (...args) => {
      capture.lastWriteAt = performance.now();
      const plan = capture.plan();
      return plan ? writeLinks(plan, name, args) : (manager[name] as Callable).apply(manager, args);
    };
  }
  Object.assign(db.entityManager, replacements);
}

function dataOf({ kind }: Method, { data }: Values): Values[] {
  return kind === 'delete' ? [] : (castArray(data).filter(isObject) as Values[]);
}

/** Strapi refuses the others, with errors of its own. */
function isWellFormed({ kind, all }: Method, { where, data }: Values): boolean {
  if (kind === 'create') return all ? Array.isArray(data) : isPlainObject(data);
  return all || (!isEmpty(where) && (kind === 'delete' || isPlainObject(data)));
}

function isVisible(plan: Plan, write: Write): boolean {
  if (plan.guardsOf(write.uid).length > 0) return true;
  if (write.kind === 'create' && plan.concerns(write.uid) && !isComponent(plan, write.uid))
    return true;
  const { probes, ends } = exposureOf(plan, write);
  return ends || probes.length > 0;
}

function isComponent({ tables }: Plan, uid: string): boolean {
  return tables.catalog.model(uid).isComponent;
}

function withoutLinks({ tables: { catalog } }: Plan, uid: string): Values {
  const fields = catalog.has(uid) ? [...catalog.model(uid).fields.values()] : [];
  return Object.fromEntries(
    fields.filter(({ kind }) => kind !== 'scalar').map(({ name }) => [name, null]),
  );
}
