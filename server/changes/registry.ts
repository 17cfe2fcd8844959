import { contentTypeNamed, type Catalog } from '../content/model';
import type { ChangeListener } from './events';
import type { Settings } from './options';
import { compileWatch, type Watch } from './watch';

/** What every database's collation keeps apart, but for case. */
const DURABLE_NAME = /^[ -~]{0,99}[!-~]$/;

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
  /** Whether its listener still has the path, be it by a later call of `register`. */
  readonly hears: (path: string) => boolean;
  calls: number;
  errors: number;
  totalMs: number;
  maxMs: number;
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
    if (settings.durable) this.checkDurableName(identity, settings.name);
    this.remove(identity, paths);
    this.subscriptions.push({
      ...identity,
      name,
      watches,
      hears: (path) => this.alike(identity).some((one) => one.watches.has(path)),
      calls: 0,
      errors: 0,
      totalMs: 0,
      maxMs: 0,
    });
    this.refresh();
  }

  remove(identity: Identity, paths: readonly string[]): void {
    for (const { watches } of this.alike(identity)) for (const path of paths) watches.delete(path);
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

  private alike({ hook, uid, listener }: Identity): Subscription[] {
    return this.subscriptions.filter(
      (other) => other.hook === hook && other.uid === uid && other.listener === listener,
    );
  }

  /** The name is all that ties stored events to a listener. */
  private checkDurableName({ listener }: Identity, name: string | undefined): void {
    if (name === undefined || !DURABLE_NAME.test(name)) {
      throw new TypeError(
        'A durable listener needs the option "name", of up to 100 printable ASCII characters, with no space at its end.',
      );
    }
    const rival = this.current.find(
      ({ subscription: other, watch }) =>
        watch.settings.durable &&
        other.name.toLowerCase() === name.toLowerCase() &&
        (other.listener !== listener || other.name !== name),
    );
    if (rival)
      throw new Error(`Another durable listener has the name "${rival.subscription.name}".`);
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
