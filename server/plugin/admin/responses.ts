// What the admin routes answer. The admin panel imports these types, so they import none.

export interface EntryLink {
  uid: string;
  documentId: string;
  locale: string | null;
  status: 'draft' | 'published';
  /** Its main field, if it still exists and the admin may read that. */
  title: string | null;
  /** Its place in the admin panel, if it has one. */
  href: string | null;
}

export interface Page<Item> {
  results: Item[];
  total: number;
}

export interface Overview {
  health: {
    indexesNotReady: number;
    indexErrors: number;
    failedEntries: number;
    waiting: number;
    parked: number;
    listenerErrors: number;
  };
  types: { uid: string; label: string; isWatched: boolean }[];
  /** Attributes that paths follow from one type to another. */
  links: { from: string; to: string; label: string }[];
  listeners: {
    name: string;
    type: string;
    paths: string[];
    durable: boolean;
    calls: number;
    errors: number;
    meanMs: number | null;
    maxMs: number | null;
  }[];
  rules: { type: string; on: 'save' | 'publish'; checks: string[]; refusals: number }[];
}

export type DiffView = { path: string } & (
  | { kind: 'value'; before: string | null; after: string | null }
  | {
      kind: 'list';
      added: number;
      removed: number;
      moved: number;
      addedLinks: EntryLink[];
      removedLinks: EntryLink[];
    }
);

export interface Reach {
  type: string;
  path: string;
  count: number;
  /** Whether `count` is only a lower bound. */
  hasMore: boolean;
  entries: EntryLink[];
}

export interface ActivityView {
  id: number;
  at: string;
  type: string;
  /** Whether the type has Draft & Publish. */
  hasDrafts: boolean;
  eventType: string;
  action: string;
  actor: string | null;
  changes: { entry: EntryLink; diffs: DiffView[] }[];
  /** How many more entries changed along with those. */
  moreChanges: number;
  affected: Reach[];
}

export type JobKind = 'verify' | 'repair' | 'rebuild';

export interface JobView {
  kind: JobKind;
  state: 'running' | 'done' | 'failed' | 'cancelled';
  progress: { done: number; total: number } | null;
  drift: { missing: number; stale: number; orphaned: number } | null;
  error: string | null;
}

export interface IndexView {
  name: string;
  type: string;
  ready: boolean;
  outdated: boolean;
  paused: boolean;
  searchable: boolean;
  /** Whether this admin may see its records. */
  readable: boolean;
  records: number;
  failed: number;
  bytes: number;
  lag: number;
  error: string | null;
  job: JobView | null;
}

export interface RecordView {
  entry: EntryLink;
  record: Record<string, unknown>;
}

export interface FailureView {
  entry: EntryLink;
  error: string;
}

export interface DeliveryView {
  id: string;
  consumer: string;
  state: 'waiting' | 'parked';
  attempts: number;
  createdAt: string;
  error: string | null;
}

export interface SettingValues {
  retentionDays: number;
  maxAttempts: number;
  verifyEveryMinutes: number;
}

export interface SettingsView {
  values: SettingValues;
  defaults: SettingValues;
  /** `id` is `kind:name`. */
  pausable: { id: string; kind: 'index' | 'sink' | 'listener'; name: string; paused: boolean }[];
}

export interface LinkSetView {
  name: string;
  type: string;
  field: string;
  /** Whether this admin may see its links. */
  readable: boolean;
  total: number;
  dead: number;
  waiting: number;
  error: string | null;
}

export interface LinkView {
  url: string;
  outcome: 'ok' | 'noMatch' | 'refused' | 'failed';
  /** The page's title, the error, or the start of the data. */
  summary: string;
  visitedAt: string;
  usedBy: EntryLink[];
  hasMore: boolean;
}
