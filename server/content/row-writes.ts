import type { Values } from './entry';
import type { Database } from './tables';

export interface RowEvent {
  readonly uid: string;
  /** The same object before and after one write. */
  readonly params: Values;
  readonly result: Values | undefined;
}

export interface RowHandlers {
  /** After the app's `beforeUpdate` lifecycles. */
  beforeUpdate(event: RowEvent): Promise<void> | undefined;
  /** Ahead of the app's `afterCreate` and `afterUpdate` lifecycles, which a throw keeps from running. */
  written(kind: 'create' | 'update', event: RowEvent): Promise<void> | undefined;
}

/** A subscriber would not do: a content type's own lifecycles run ahead of every subscriber. */
export function interceptRowWrites({ lifecycles }: Database, handlers: RowHandlers): void {
  const run = lifecycles.run.bind(lifecycles);
  lifecycles.run = (action, uid, properties, states) => {
    const next = (): ReturnType<typeof run> => run(action, uid, properties, states);
    const event = (): RowEvent => ({
      uid,
      params: properties.params as Values,
      result: (properties.result ?? undefined) as Values | undefined,
    });
    if (action === 'beforeUpdate')
      return next().then(async (after) => (await handlers.beforeUpdate(event()), after));
    if (action !== 'afterCreate' && action !== 'afterUpdate') return next();
    return (
      handlers.written(action === 'afterCreate' ? 'create' : 'update', event())?.then(next) ??
      next()
    );
  };
}
