import type { Core } from '@strapi/strapi';
import { engineOf } from '../changes/engine';
import type { ListenerStats } from '../changes/registry';

/** Its functions do not use `this`, so they can be destructured. */
export interface RippleService {
  /** Resolves when every listener of this process has caught up with what is committed. */
  settled: () => Promise<void>;
  /** The registered listeners, with their calls and errors since start-up. */
  listeners: () => ListenerStats[];
}

export function createService({ strapi }: { strapi: Core.Strapi }): RippleService {
  const engine = engineOf(strapi);
  return {
    settled: () => engine.settled(),
    listeners: () => engine.registry.stats(),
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
