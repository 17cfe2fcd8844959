import type { Values } from '../../content/entry';
import type { Database } from '../../content/tables';

type Lifecycles = Database['lifecycles'];
type Run = Lifecycles['run'];
export type LifecycleAction = Parameters<Run>[0];

/**
 * Lets Ripple run a write's lifecycles itself, around the write. So it sees the parameters as the
 * last subscriber leaves them, and a transaction that it opens does not enclose the subscribers.
 */
export class LifecycleGate {
  readonly run: Run;
  private readonly held = new WeakMap<object, { finished: boolean }>();
  private readonly readers = new WeakMap<object, (row: Values) => void>();

  constructor(lifecycles: Lifecycles, onRead: (uid: string, row: Values) => void) {
    this.run = lifecycles.run.bind(lifecycles);
    lifecycles.run = (action, uid, properties, states) => {
      if (action === 'afterFindOne' && properties.result) {
        onRead(uid, properties.result as Values);
        this.readers.get(properties.params)?.(properties.result as Values);
      }
      const write = this.held.get(properties.params);
      if (!write) return this.run(action, uid, properties, states);
      write.finished = action.startsWith('after');
      return Promise.resolve<Awaited<ReturnType<Run>>>(new Map());
    };
  }

  /** Shows `reader` the row that `findOne` finds for `params`, before a subscriber can change it. */
  peek(params: object, reader: (row: Values) => void): void {
    this.readers.set(params, reader);
  }

  /** Holds back the lifecycles of the write that gets `params`, and notes if the last one was due. */
  hold(params: object): { readonly finished: boolean } {
    const write = { finished: false };
    this.held.set(params, write);
    return write;
  }
}
