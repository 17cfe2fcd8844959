import type { UID } from '@strapi/strapi';
import type { EntryRef } from '../content/entry';

export type EventType =
  'beforeCreate' | 'beforeUpdate' | 'beforeDelete' | 'afterCreate' | 'afterUpdate' | 'afterDelete';

/** The Document Service method that was called, or `query` for the Query Engine. */
export type Action =
  'create' | 'update' | 'delete' | 'publish' | 'unpublish' | 'discardDraft' | 'clone' | 'query';

export interface Actor {
  /** An admin user, a user of the Content API, or an API token. */
  type: 'admin' | 'user' | 'token';
  id: number | string;
  documentId: string | null;
  name: string | null;
}

/** An entry's attributes. Components are whole; relations and media are `EntryRef`s. */
export interface EntryState {
  id: number;
  documentId: string;
  locale: string | null;
  [attribute: string]: unknown;
}

export interface Move {
  item: unknown;
  from: number;
  to: number;
}

export interface Diff {
  /** Such as `['cast', 0, 'character']`. Indexes count in the list after the write. */
  path: (string | number)[];
  before: unknown;
  after: unknown;
  /** These three are set for relations, media and lists of components. */
  added?: unknown[];
  removed?: unknown[];
  moved?: Move[];
}

/** The database lifecycle event behind a change, as Strapi's own subscribers get it. */
export interface StrapiEvent {
  action: string;
  model: { uid: string; singularName: string; tableName: string };
  params: { data?: Record<string, unknown>; where?: Record<string, unknown> };
  result?: unknown;
  state: Record<string, unknown>;
}

/** Every list is in the order of `ids`. */
export interface CausedBy {
  /** The registered path under which the entries are affected. */
  relationPath: string;
  /** The type of the entries that changed. */
  collectionUid: UID.ContentType;
  ids: number[];
  entries: EntryRef[];
  eventType: EventType;
  action: Action;
  actor: Actor | null;
  /** Holds private fields too, so it is not enumerable: logging an event leaves it out. */
  strapiEvent: StrapiEvent;
  beforeState?: EntryState[];
  afterState?: EntryState[];
  attributesChanged?: Record<string, boolean>[];
  /** Another name for `attributesChanged`. */
  changedAttributes?: Record<string, boolean>[];
  inferredAfterState?: EntryState[];
  inferredAttributesChanged?: Record<string, boolean>[];
  diffs?: Diff[][];
}

export interface ChangeEvent {
  /** For a durable listener: the same on every attempt to deliver this event. */
  id?: string;
  /** For a durable listener: counts from 1. */
  attempt?: number;
  /** Row ids of the watched type's entries whose view changed. */
  idsAffected: number[];
  /** The same entries, in the same order. */
  affected: EntryRef[];
  causedBy: CausedBy;
}

export type ChangeListener = (event: ChangeEvent) => unknown;
