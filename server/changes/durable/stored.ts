import type { Catalog } from '../../content/model';
import type { Entry } from '../../content/entry';
import type { ChangeEvent, EventType } from '../events';
import type { Settings } from '../options';
import { compileWatch, type Watch } from '../watch';

// These types are a stored format.

export interface StoredWatch extends Omit<Settings, 'selfEvents' | 'fields'> {
  readonly uid: string;
  readonly path: string;
  readonly selfEvents: readonly EventType[];
  readonly fields: readonly string[] | undefined;
}

export interface StoredEvent {
  /** The watched type. */
  readonly uid: string;
  /** Without `strapiEvent`, which has private fields. */
  readonly event: ChangeEvent;
  /** The listeners whose writes led to it. */
  readonly trail: readonly string[];
}

export interface StoredRecheck extends StoredEvent {
  readonly consumer: string;
  readonly watch: StoredWatch;
  /** Where on the path, and at which entries, views have changed. */
  readonly origins: readonly { depth: number; entry: Entry }[];
  /** Row ids of the watched type that the transaction created. */
  readonly created: readonly number[];
}

export function storeWatch({ uid, path, settings }: Watch): StoredWatch {
  return {
    ...settings,
    uid,
    path,
    selfEvents: [...settings.selfEvents],
    fields: settings.fields.get(path),
  };
}

/** @returns `undefined` if it was made on another schema, and names what this one lacks. */
export function restoreWatch(
  catalog: Catalog,
  { uid, path, ...stored }: StoredWatch,
): Watch | undefined {
  try {
    return compileWatch(catalog, uid, path, {
      ...stored,
      selfEvents: new Set(stored.selfEvents),
      fields: new Map(stored.fields ? [[path, stored.fields]] : []),
    });
  } catch {
    return undefined;
  }
}
