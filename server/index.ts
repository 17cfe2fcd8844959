export { CollectionChangedHook } from './changes/hook';
export { ripple } from './plugin/service';

export type {
  Action,
  Actor,
  CausedBy,
  ChangeEvent,
  ChangeListener,
  Diff,
  EntryState,
  EventType,
  Move,
  StrapiEvent,
} from './changes/events';
export type { CausedByOptions, HookOptions, OnSelfOptions } from './changes/options';
export type { ListenerStats } from './changes/registry';
export type { EntryRef, Status } from './content/entry';
export type { RippleConfig } from './plugin/config';
export type { RippleService } from './plugin/service';
