import { cloneDeep } from 'lodash';
import { currentStrapi } from '../content/host';
import { describe } from '../store/input/describe';
import { didYouMean } from '../store/input/suggest';
import { engineOf } from './engine';
import type { ChangeListener } from './events';
import { checkOptions, resolveOptions, type HookOptions } from './options';

/**
 * Tells listeners which entries of a content type a change affects.
 *
 * @example
 * const hook = new CollectionChangedHook({ causedBy: { includeDiffs: true } });
 * hook.register('api::movie.movie', ['', 'directors', 'cast.actor'], ({ affected, causedBy }) => {
 *   strapi.log.info(`${affected.length} films changed under "${causedBy.relationPath}"`);
 * });
 */
export class CollectionChangedHook {
  readonly #defaults: HookOptions;

  /** @param options The defaults for every listener of this hook. */
  constructor(options: HookOptions = {}) {
    checkOptions(options);
    this.#defaults = cloneDeep(options);
  }

  /**
   * Registering a listener again for a path replaces its options there.
   *
   * @param relationPaths Dotted paths to relations or media; `""` is the entry itself.
   * @throws If the uid, a path, a field or an option is wrong. Nothing is registered then.
   */
  register(
    collectionUid: string,
    relationPaths: readonly string[],
    listener: ChangeListener,
    options: HookOptions = {},
  ): void {
    checkArguments(collectionUid, relationPaths, listener);
    if (relationPaths.length === 0) {
      throw new TypeError('Give at least one path; [""] watches the entries themselves.');
    }
    checkOptions(options);
    for (const path of Object.keys(options.fields ?? {})) {
      if (relationPaths.includes(path)) continue;
      throw new Error(
        `The option "fields" names the path "${path}", which is not being registered.${didYouMean(path, relationPaths)}`,
      );
    }
    const identity = { hook: this, uid: collectionUid, listener };
    engineOf(currentStrapi()).register(
      identity,
      relationPaths,
      resolveOptions(this.#defaults, options),
    );
  }

  /** Stops `listener` for these paths. It keeps its other paths. */
  unregister(
    collectionUid: string,
    relationPaths: readonly string[],
    listener: ChangeListener,
  ): void {
    checkArguments(collectionUid, relationPaths, listener);
    engineOf(currentStrapi()).unregister(
      { hook: this, uid: collectionUid, listener },
      relationPaths,
    );
  }
}

function checkArguments(uid: unknown, paths: unknown, listener: unknown): void {
  if (typeof uid !== 'string') {
    throw new TypeError(
      `The uid must be a string such as "api::movie.movie", not ${describe(uid)}.`,
    );
  }
  if (!Array.isArray(paths) || paths.some((path) => typeof path !== 'string')) {
    throw new TypeError(`The paths must be an array of strings, not ${describe(paths)}.`);
  }
  if (typeof listener !== 'function') {
    throw new TypeError(`The listener must be a function, not ${describe(listener)}.`);
  }
}
