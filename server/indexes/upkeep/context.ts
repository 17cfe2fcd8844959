import type { Relay } from '../../changes/relay/relay';
import type { Blueprint } from '../blueprint';
import type { Outcome } from '../outcome';
import type { Reader } from '../reading/reader';
import type { Standby } from '../storage/standby';

/** What the jobs on one index work with. */
export interface IndexContext {
  readonly blueprint: Blueprint;
  readonly reader: Reader;
  readonly relay: Relay;
  readonly standby: Standby;
  /** Told of outcomes as they are written, to any copy. */
  readonly observers: ((outcomes: readonly Outcome[]) => void)[];
  readonly warn: (message: string) => void;
}
