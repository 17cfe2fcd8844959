export { CollectionChangedHook } from './changes/hook';
export { IndexNotReadyError } from './indexes/errors';
export { ripple } from './plugin/service';
export { fromContentType } from './rules/from-content-type';
export { relationCount, targetsPublished } from './rules/relation-rules';
export { validateBody, validateQuery, validateRequest } from './rules/requests';
export { unique } from './rules/unique';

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
export type {
  Drift,
  FailedEntry,
  Index,
  IndexDefinition,
  IndexPage,
  IndexQuery,
  IndexRecord,
  IndexSelection,
  IndexStatus,
  JobOptions,
  Progress,
  RecordKey,
  Sink,
  SourceEntry,
} from './indexes/types';
export type { Usage, UsedByQuery } from './indexes/used-by';
export type { DeliveryFilter, DeliveryInfo } from './journal/deliveries';
export type { Deliveries } from './plugin/deliveries';
export type { RippleConfig } from './plugin/config';
export type { RippleService } from './plugin/service';
export type { FromContentTypeOptions } from './rules/from-content-type';
export type { RelationCountOptions } from './rules/relation-rules';
export type { BodyOptions, RequestContext } from './rules/requests';
export type { ContentRule, RuleContext } from './rules/rule';
export type { Rule, RuleOptions } from './rules/rule-book';
export type { UniqueOptions } from './rules/unique';
