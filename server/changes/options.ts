import { castArray, isNil, isPlainObject, omitBy } from 'lodash';
import type { Status } from '../content/entry';
import {
  findFault,
  flag,
  group,
  isText,
  isTextList,
  oneOf,
  text,
} from '../store/input/expectations';
import type { EventType } from './events';

/** Which events the path `""` gets. Other paths get every `after*` event and no `before*` event. */
export interface OnSelfOptions {
  /** The default for the three `emitBefore*` options. */
  emitBeforeEvents?: boolean;
  /** @default false */
  emitBeforeCreate?: boolean;
  /** @default false */
  emitBeforeUpdate?: boolean;
  /** @default false */
  emitBeforeDelete?: boolean;
  /** @default true */
  emitAfterCreate?: boolean;
  /** @default true */
  emitAfterUpdate?: boolean;
  /** @default false */
  emitAfterDelete?: boolean;
}

/** What `event.causedBy` carries besides ids. All are off by default. */
export interface CausedByOptions {
  includeBeforeState?: boolean;
  includeAfterState?: boolean;
  /** Turns both states on too, unless they are set to `false`. */
  calculateAttributesChanged?: boolean;
  /** For `beforeUpdate`: the entry as the write is about to leave it. */
  includeInferredAfterState?: boolean;
  /** For `beforeUpdate`. Turns the inferred state on too, unless that is set to `false`. */
  calculateInferredAttributesChanged?: boolean;
  includeDiffs?: boolean;
}

export interface HookOptions {
  /** Shown in logs. */
  name?: string;
  /** Deliver `after*` events through the journal: at least once, by one instance. Needs `name`. */
  durable?: boolean;
  onSelf?: OnSelfOptions;
  causedBy?: CausedByOptions;
  /** Per path, the attributes that matter: `{ 'cast.actor': ['name'] }`. */
  fields?: Record<string, readonly string[]>;
  /** Report only drafts, or only published entries. */
  status?: Status;
  /** Report only entries in these locales. */
  locale?: string | readonly string[];
}

export interface Settings {
  readonly name: string | undefined;
  readonly durable: boolean;
  readonly selfEvents: ReadonlySet<EventType>;
  readonly causedBy: Readonly<Required<CausedByOptions>>;
  readonly fields: ReadonlyMap<string, readonly string[]>;
  readonly status: Status | undefined;
  readonly locales: readonly string[] | undefined;
}

const OPTIONS = group<HookOptions>({
  name: text,
  durable: flag,
  onSelf: group<OnSelfOptions>({
    emitBeforeEvents: flag,
    emitBeforeCreate: flag,
    emitBeforeUpdate: flag,
    emitBeforeDelete: flag,
    emitAfterCreate: flag,
    emitAfterUpdate: flag,
    emitAfterDelete: flag,
  }),
  causedBy: group<CausedByOptions>({
    includeBeforeState: flag,
    includeAfterState: flag,
    calculateAttributesChanged: flag,
    includeInferredAfterState: flag,
    calculateInferredAttributesChanged: flag,
    includeDiffs: flag,
  }),
  fields: {
    expected: 'an object with a list of attribute names for each path',
    accepts: (value) => isPlainObject(value) && Object.values(value as object).every(isTextList),
  },
  status: oneOf('draft', 'published'),
  locale: {
    expected: 'a locale code or a list of them',
    accepts: (value) => isText(value) || (isTextList(value) && (value as unknown[]).length > 0),
  },
});

export function checkOptions(options: unknown): void {
  const fault = findFault(OPTIONS, options);
  if (fault) throw new TypeError(fault);
}

/** A listener's options over its hook's, over the defaults. */
export function resolveOptions(hook: HookOptions, own: HookOptions): Settings {
  const emits = (option: keyof OnSelfOptions, byDefault: boolean): boolean => {
    const choice = ({ onSelf = {} }: HookOptions): boolean | undefined =>
      onSelf[option] ?? (option.startsWith('emitBefore') ? onSelf.emitBeforeEvents : undefined);
    return choice(own) ?? choice(hook) ?? byDefault;
  };
  const selfEvents: Record<EventType, boolean> = {
    beforeCreate: emits('emitBeforeCreate', false),
    beforeUpdate: emits('emitBeforeUpdate', false),
    beforeDelete: emits('emitBeforeDelete', false),
    afterCreate: emits('emitAfterCreate', true),
    afterUpdate: emits('emitAfterUpdate', true),
    afterDelete: emits('emitAfterDelete', false),
  };
  const asked: CausedByOptions = {
    ...omitBy(hook.causedBy, isNil),
    ...omitBy(own.causedBy, isNil),
  };
  const { calculateAttributesChanged = false, calculateInferredAttributesChanged = false } = asked;
  const locales = castArray(own.locale ?? hook.locale ?? '*');
  return {
    name: own.name ?? hook.name,
    durable: own.durable ?? hook.durable ?? false,
    selfEvents: new Set(
      (Object.keys(selfEvents) as EventType[]).filter((type) => selfEvents[type]),
    ),
    causedBy: {
      calculateAttributesChanged,
      calculateInferredAttributesChanged,
      includeBeforeState: calculateAttributesChanged,
      includeAfterState: calculateAttributesChanged,
      includeInferredAfterState: calculateInferredAttributesChanged,
      includeDiffs: false,
      ...asked,
    },
    fields: new Map(Object.entries(structuredClone({ ...hook.fields, ...own.fields }))),
    status: own.status ?? hook.status,
    locales: locales.includes('*') ? undefined : [...locales],
  };
}
