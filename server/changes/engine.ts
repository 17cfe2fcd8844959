import type { Core } from '@strapi/strapi';
import { checkLocaleCodes } from '../content/locales';
import { Catalog } from '../content/model';
import { Tables } from '../content/tables';
import type { Tuning } from '../journal/tuning';
import { ActivityLog } from './activity/log';
import { Capture } from './capture/capture';
import { captureDocuments } from './capture/documents';
import { captureFolderMoves } from './capture/media-library';
import { captureQueryEngine } from './capture/query-engine';
import { Context } from './context';
import { Dispatcher } from './delivery';
import { DurableListeners } from './durable/listeners';
import type { Settings } from './options';
import { Plan } from './plan';
import { Registry, type Identity } from './registry';
import { Relay } from './relay/relay';

const CONTAINER_KEY = 'ripple.changes';

/** All that one Strapi instance holds for reporting changes. */
export class Engine {
  readonly registry = new Registry();
  readonly activity = new ActivityLog((what, error) => this.dispatcher.logError(what, error));
  readonly dispatcher: Dispatcher;
  readonly context = new Context();
  readonly capture: Capture;
  readonly relay: Relay;
  /** Set once the database is ready. */
  tables: Tables | undefined;
  private readonly durables: DurableListeners;
  private plan: Plan | undefined;

  /** Call it in the register phase, so that its middleware encloses those of other plugins. */
  static install(strapi: Core.Strapi, maxDepth: number, tuning: Tuning): Engine {
    const engine = new Engine(strapi, maxDepth, tuning);
    strapi.add(CONTAINER_KEY, engine);
    return engine;
  }

  private constructor(
    private readonly strapi: Core.Strapi,
    maxDepth: number,
    tuning: Tuning,
  ) {
    const { context } = this;
    this.dispatcher = new Dispatcher(strapi.log, maxDepth, context.variable());
    this.relay = new Relay(strapi.log, this.dispatcher, tuning, () => this.capture);
    this.durables = new DurableListeners(
      this.registry,
      this.relay,
      this.dispatcher,
      () => this.catalog,
    );
    this.capture = new Capture(strapi, context, this.dispatcher, this.relay, this.activity, () =>
      this.currentPlan(),
    );
    captureDocuments(strapi, this.capture);
  }

  /** Call it once the database matches the schema. Writes before that are migrations. */
  async start(): Promise<void> {
    const catalog = new Catalog(this.strapi);
    this.registry.recompile(catalog);
    this.tables = new Tables(this.strapi.db, catalog);
    this.capture.transactions.install();
    captureQueryEngine(this.strapi.db, this.capture);
    captureFolderMoves(this.strapi, this.capture);
    this.durables.update();
    await this.relay.connect(this.tables);
  }

  get catalog(): Catalog {
    return this.tables?.catalog ?? new Catalog(this.strapi);
  }

  register(identity: Identity, paths: readonly string[], settings: Settings): void {
    if (settings.locales) checkLocaleCodes(this.strapi, settings.locales);
    this.registry.add(this.catalog, identity, paths, settings);
    this.durables.update();
  }

  unregister(identity: Identity, paths: readonly string[]): void {
    this.registry.remove(identity, paths);
    this.durables.update();
  }

  async settled(): Promise<void> {
    if (await this.capture.transactions.current()) {
      throw new Error('settled() cannot be awaited inside a transaction: listeners run after it.');
    }
    // A listener cannot wait for the queue that it may be at the head of.
    await this.catchUp({ deliveries: !this.dispatcher.chain?.running, followers: true });
  }

  drain(): Promise<void> {
    return this.catchUp({ deliveries: true, followers: false });
  }

  /** For work that needs a connection of its own, which on SQLite a transaction would be holding. */
  async outsideTransaction<T>(method: string, work: () => Promise<T>): Promise<T> {
    if (await this.capture.transactions.current()) {
      throw new Error(`${method}() cannot be awaited inside a transaction.`);
    }
    return this.dispatcher.detached(work);
  }

  private async catchUp(parts: { deliveries: boolean; followers: boolean }): Promise<void> {
    const { dispatcher, relay } = this;
    await dispatcher.settled();
    // Durable listeners may write, which is more work for all.
    for (let seen = -1; seen !== relay.chainedWrites;) {
      seen = relay.chainedWrites;
      await dispatcher.detached(() => relay.settle(parts));
      await dispatcher.settled();
    }
  }

  private currentPlan(): Plan | undefined {
    const { registrations } = this.registry;
    const { trackers } = this.relay.feeds;
    if (!this.tables || registrations.length + trackers.length === 0) return undefined;
    if (this.plan?.registrations !== registrations || this.plan.trackers !== trackers) {
      this.plan = new Plan(this.tables, registrations, trackers);
    }
    return this.plan;
  }
}

export function engineOf(strapi: Core.Strapi): Engine {
  try {
    return strapi.get<Engine>(CONTAINER_KEY);
  } catch (cause) {
    throw new Error(
      'Ripple is not loaded. List strapi-plugin-ripple under "dependencies" in the app\'s package.json, leave it enabled in config/plugins, and use it from register() or bootstrap() on.',
      { cause },
    );
  }
}
