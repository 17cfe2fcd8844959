import type { Values } from '../../content/entry';
import type { Cause } from '../change';
import type { Call } from './call';

/** One Query Engine write, to an entry, a component or a link table. */
export interface Write {
  readonly uid: string;
  readonly kind: 'create' | 'update' | 'delete';
  /** One item for each row to create; one for an update; none for a delete. */
  readonly data: readonly Values[];
  /** The row that is written, where the `where` is a plain id. */
  readonly id?: number;
  readonly call: Call | undefined;
  readonly cause: Cause;
}
