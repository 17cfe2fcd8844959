import type { Core } from '@strapi/strapi';
import { engineOf } from '../changes/engine';
import type { ListenerStats } from '../changes/registry';
import { DataFolder } from '../content/data-folder';
import { Enforcer } from '../rules/enforcer';
import type { Rule, RuleOptions } from '../rules/rule-book';
import type { JsonTableDb } from '../store/json-table-db';

/** Its functions do not use `this`, so they can be destructured. */
export interface RippleService {
  /** Resolves when every listener of this process has caught up with what is committed. */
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
  /** A store for the app's own tables. Its file is opened when this is first read. */
  readonly store: JsonTableDb;
}

export function createService({ strapi }: { strapi: Core.Strapi }): RippleService {
  const engine = engineOf(strapi);
  return {
    settled: () => engine.settled(),
    listeners: () => engine.registry.stats(),
    addRules: (uid, rules, options) => Enforcer.of(strapi).addRules(uid, rules, options),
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
