import type { Core, UID } from '@strapi/strapi';
import { engineOf } from '../changes/engine';
import type { ListenerStats } from '../changes/registry';
import { DataFolder } from '../content/data-folder';
import { Indexes } from '../indexes/indexes';
import type {
  Index,
  IndexDefinition,
  SourceEntry,
  SourceFields,
  SourcePopulate,
} from '../indexes/types';
import { usedBy, type Usage, type UsedByQuery } from '../indexes/used-by';
import { Enforcer } from '../rules/enforcer';
import type { Rule, RuleOptions } from '../rules/rule-book';
import type { JsonTableDb } from '../store/json-table-db';
import { deliveriesOf, type Deliveries } from './deliveries';

/** Its functions do not use `this`, so they can be destructured. */
export interface RippleService {
  /** Resolves when every listener and index of this process has caught up with what is committed. */
  settled: () => Promise<void>;
  /** The registered listeners, with their calls and errors since start-up. */
  listeners: () => ListenerStats[];
  /**
   * Refuses Document Service writes that would leave an entry in breach of these rules.
   *
   * @returns A function that removes them.
   * @example
   * addRules('api::movie.movie', v.object({ title: v.string() }), { on: 'publish' });
   */
  addRules: (uid: string, rules: Rule | readonly Rule[], options?: RuleOptions) => () => void;
  /**
   * Declares a derived index, which from then on follows every change. Call it in `bootstrap`.
   *
   * @throws If the definition is wrong, or reads what cannot be watched.
   * @example
   * const cards = defineIndex('movie-cards', {
   *   source: 'api::movie.movie',
   *   fields: ['title'],
   *   populate: { directors: { fields: ['name'] } },
   *   search: ['title', 'directors.name'],
   * });
   */
  defineIndex: <
    Source extends UID.ContentType,
    const Fields extends SourceFields<Source> = undefined,
    const Populate extends SourcePopulate<Source> = undefined,
    R extends object = object,
  >(
    name: string,
    definition: IndexDefinition<Source, Fields, Populate, R>,
  ) => Index<[keyof R] extends [never] ? SourceEntry<Source, Fields, Populate> : R>;
  /** @throws If there is no such index. */
  getIndex: <R extends object = Record<string, unknown>>(name: string) => Index<R>;
  indexes: () => Index[];
  /** The entries that a change to this one would reach, by each path that a listener or index watches. */
  usedBy: (uid: string, entry: UsedByQuery) => Promise<Usage[]>;
  readonly deliveries: Deliveries;
  /** A store for the app's own tables. Its file is opened when this is first read. */
  readonly store: JsonTableDb;
}

export function createService({ strapi }: { strapi: Core.Strapi }): RippleService {
  const engine = engineOf(strapi);
  const indexes = Indexes.of(strapi);
  return {
    settled: () => engine.settled(),
    listeners: () => engine.registry.stats(),
    addRules: (uid, rules, options) => Enforcer.of(strapi).addRules(uid, rules, options),
    defineIndex: ((name: string, definition: IndexDefinition) =>
      indexes.define(name, definition)) as RippleService['defineIndex'],
    getIndex: ((name: string) => indexes.get(name)) as RippleService['getIndex'],
    indexes: () => indexes.all.map(({ index }) => index),
    usedBy: (uid, entry) =>
      engine.outsideTransaction('usedBy', () => usedBy(engine, indexes, uid, entry)),
    deliveries: deliveriesOf(engine),
    get store() {
      return DataFolder.of(strapi).open('store');
    },
  };
}

/**
 * The plugin's service, typed.
 *
 * @example
 * const { settled } = ripple(strapi);
 * await settled();
 */
export function ripple(strapi: Core.Strapi): RippleService {
  // Says what to do if the plugin is not loaded.
  engineOf(strapi);
  return strapi.plugin('ripple').service<RippleService>('ripple');
}
