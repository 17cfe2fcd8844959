import type { Entry, Snapshot } from '../content/entry';
import type { Action, Actor, EventType, StrapiEvent } from './events';

export interface Cause {
  /** Shared by all row writes of one Document Service call. */
  readonly call: object;
  /** Rises with each write. */
  readonly sequence: number;
  readonly action: Action;
  readonly actor: Actor | null;
  readonly strapiEvent: StrapiEvent;
}

/** One entry before and after a transaction. A side is missing where the entry did not exist. */
export interface Change {
  /** As it is afterwards; as it was, if it is gone. */
  readonly entry: Entry;
  readonly before?: Snapshot;
  readonly after?: Snapshot;
  readonly cause: Cause;
}

export function eventTypeOf({ before, after }: Change): EventType {
  if (!before) return 'afterCreate';
  return after ? 'afterUpdate' : 'afterDelete';
}
