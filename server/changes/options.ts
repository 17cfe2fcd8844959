import { inspect } from 'node:util';
import { castArray, isNil, isPlainObject, omitBy } from 'lodash';
import type { Status } from '../content/entry';
import { didYouMean } from '../content/suggest';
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
  readonly selfEvents: ReadonlySet<EventType>;
  readonly causedBy: Readonly<Required<CausedByOptions>>;
  readonly fields: ReadonlyMap<string, readonly string[]>;
  readonly status: Status | undefined;
  readonly locales: readonly string[] | undefined;
}

interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  readonly keys?: Readonly<Record<string, Rule>>;
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const flag: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
const group = <T>(keys: Record<keyof T, Rule>): Rule => ({
  expected: 'an object',
  accepts: isPlainObject,
  keys,
});

const OPTIONS = group<HookOptions>({
  name: { expected: 'a string that is not empty', accepts: isText },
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
  status: {
    expected: '"draft" or "published"',
    accepts: (value) => value === 'draft' || value === 'published',
  },
  locale: {
    expected: 'a locale code or a list of them',
    accepts: (value) => isText(value) || (isTextList(value) && (value as unknown[]).length > 0),
  },
});

export function checkOptions(options: unknown): void {
  check(OPTIONS, options, []);
}

function check(rule: Rule, value: unknown, path: string[]): void {
  if (value === undefined) return;
  if (!rule.accepts(value)) {
    const subject = path.length > 0 ? `The option "${path.join('.')}"` : 'The options';
    const hint = rule === OPTIONS.keys?.status ? suggestStatus(value) : '';
    throw new TypeError(`${subject} must be ${rule.expected}, not ${describe(value)}.${hint}`);
  }
  if (!rule.keys) return;
  for (const [key, inner] of Object.entries(value as object)) {
    const innerRule = Object.hasOwn(rule.keys, key) ? rule.keys[key] : undefined;
    if (!innerRule) {
      const name = [...path, key].join('.');
      throw new TypeError(`There is no option "${name}".${didYouMean(key, namesIn(OPTIONS, ''))}`);
    }
    check(innerRule, inner, [...path, key]);
  }
}

function suggestStatus(value: unknown): string {
  return typeof value === 'string' ? didYouMean(value, ['draft', 'published']) : '';
}

function namesIn(rule: Rule, prefix: string): string[] {
  return Object.entries(rule.keys ?? {}).flatMap(([key, inner]) => [
    prefix + key,
    ...namesIn(inner, `${prefix}${key}.`),
  ]);
}

export function describe(value: unknown): string {
  return inspect(value, {
    depth: 1,
    breakLength: Infinity,
    maxArrayLength: 5,
    maxStringLength: 60,
  });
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
