import { contentTypeNamed, type Catalog } from '../content/model';
import type { ChangeListener } from './events';
import type { Settings } from './options';
import { compileWatch, type Watch } from './watch';

export interface ListenerStats {
  name: string;
  uid: string;
  paths: string[];
  calls: number;
  errors: number;
}

/** One call of `register`. */
export interface Subscription {
  readonly name: string;
  readonly hook: object;
  readonly uid: string;
  readonly listener: ChangeListener;
  readonly watches: Map<string, Watch>;
  calls: number;
  errors: number;
}

export interface Registration {
  readonly subscription: Subscription;
  readonly watch: Watch;
}

export type Identity = Pick<Subscription, 'hook' | 'uid' | 'listener'>;

/** Who listens to what. */
export class Registry {
  private subscriptions: Subscription[] = [];
  private current: readonly Registration[] = [];

  /** The same array until something is registered or unregistered. */
  get registrations(): readonly Registration[] {
    return this.current;
  }

  add(catalog: Catalog, identity: Identity, paths: readonly string[], settings: Settings): void {
    const { uid, listener } = identity;
    checkType(catalog, uid, settings);
    const watches = new Map(
      paths.map((path) => [path, compileWatch(catalog, uid, path, settings)]),
    );
    const name = settings.name ?? (listener.name || `listener on ${uid}`);
    this.remove(identity, paths);
    this.subscriptions.push({ ...identity, name, watches, calls: 0, errors: 0 });
    this.refresh();
  }

  remove({ hook, uid, listener }: Identity, paths: readonly string[]): void {
    for (const other of this.subscriptions) {
      if (other.hook !== hook || other.uid !== uid || other.listener !== listener) continue;
      for (const path of paths) other.watches.delete(path);
    }
    this.refresh();
  }

  /** Plugins and the app may extend content types after an early listener was registered. */
  recompile(catalog: Catalog): void {
    for (const { subscription, watch } of this.current) {
      subscription.watches.set(
        watch.path,
        compileWatch(catalog, watch.uid, watch.path, watch.settings),
      );
    }
    this.refresh();
  }

  stats(): ListenerStats[] {
    return this.subscriptions.map(({ name, uid, watches, calls, errors }) => ({
      name,
      uid,
      paths: [...watches.keys()],
      calls,
      errors,
    }));
  }

  private refresh(): void {
    this.subscriptions = this.subscriptions.filter(({ watches }) => watches.size > 0);
    this.current = this.subscriptions.flatMap((subscription) =>
      [...subscription.watches.values()].map((watch) => ({ subscription, watch })),
    );
  }
}

function checkType(catalog: Catalog, uid: string, { status }: Settings): void {
  const model = contentTypeNamed(catalog, uid);
  if (status === 'draft' && !model.draftAndPublish) {
    throw new Error(`The option "status" is "draft", but ${uid} has no Draft & Publish.`);
  }
}
