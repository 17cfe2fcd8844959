import type { Relay } from '../../changes/relay/relay';
import type { Blueprint } from '../blueprint';
import type { Reader } from '../reading/reader';

/** What the jobs on one index work with. */
export interface IndexContext {
  readonly blueprint: Blueprint;
  readonly reader: Reader;
  readonly relay: Relay;
  /** Logs entries that have failed. */
  readonly warn: (message: string) => void;
}
