import type { Shape } from '../content/shape';
import type { Sql } from '../content/sql';
import type { Note } from '../journal/notes';
import type { Chain } from './delivery';
import type { ChangeSet } from './origins';

export interface Committing {
  readonly sql: Sql;
  /** The listener call that it belongs to. */
  readonly chain: Chain | undefined;
  /** All that is watched, by anyone. */
  readonly shapes: ReadonlyMap<string, Shape>;
}

/** Turns the changes of a transaction into notes for the journal. */
export interface Tracker {
  /** The attributes that it must be told about, by content type. */
  readonly shapes: Iterable<readonly [string, Shape]>;
  /** It was defined on another schema and notes nothing here, so any write calls for `restart`. */
  readonly isBlind?: boolean;
  /** Runs in the transaction, just before its commit. */
  note(changes: ChangeSet, transaction: Committing): Note[] | Promise<Note[]>;
  /** What makes up for changes that were not noted. */
  restart(): Note[];
}

/** Where a transaction's notes go. */
export interface Outlet {
  /** @returns What to call after the commit. It never rejects. */
  write(sql: Sql, notes: readonly Note[], chain: Chain | undefined): Promise<() => Promise<void>>;
}
