import type { Entry } from '../content/entry';

// What the journal's rows hold. These types are a stored format.

/** Entries of which an index reads something that has changed. */
export interface Touch {
  readonly type: 'touch';
  readonly index: string;
  /** Where the index's `populate` meets them. */
  readonly node: string;
  readonly entries: readonly Entry[];
  /** Nothing but row ids has changed, as on publishing the same content again. */
  readonly idsOnly: boolean;
}

/** Changes may have gone unnoted for this feed, so whatever follows it must start over. */
export interface Restart {
  readonly type: 'restart';
  readonly feed: string;
  /** An instance that has seen to that already. */
  readonly except?: string;
}

/** Becomes one delivery. */
export interface Parcel {
  readonly type: 'parcel';
  readonly consumer: string;
  /** Parcels that share a subject are delivered in order. */
  readonly subjects: readonly string[];
  readonly body: unknown;
}

/** Work that can be done only after the commit, and may give further parcels. */
export interface Recheck {
  readonly type: 'recheck';
  readonly body: unknown;
}

/** Read by every instance. */
export type Broadcast = Touch | Restart;
/** Handled once. */
export type Outgoing = Parcel | Recheck;
export type Note = Broadcast | Outgoing;

export function isOutgoing(note: Note): note is Outgoing {
  return note.type === 'parcel' || note.type === 'recheck';
}
