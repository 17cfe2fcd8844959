import type { Core } from '@strapi/strapi';
import { checkLocaleCodes } from '../content/locales';
import { Catalog } from '../content/model';
import { Tables } from '../content/tables';
import { Capture } from './capture/capture';
import { captureDocuments } from './capture/documents';
import { captureFolderMoves } from './capture/media-library';
import { captureQueryEngine } from './capture/query-engine';
import { Context } from './context';
import { Dispatcher } from './delivery';
import type { Settings } from './options';
import { Plan } from './plan';
import { Registry, type Identity } from './registry';

const CONTAINER_KEY = 'ripple.changes';

/** All that one Strapi instance holds for reporting changes. */
export class Engine {
  readonly registry = new Registry();
  readonly dispatcher: Dispatcher;
  readonly context = new Context();
  readonly capture: Capture;
  /** Set once the database is ready. */
  tables: Tables | undefined;
  private plan: Plan | undefined;

  /** Call it in the register phase, so that its middleware encloses those of other plugins. */
  static install(strapi: Core.Strapi, maxDepth: number): Engine {
    const engine = new Engine(strapi, maxDepth);
    strapi.add(CONTAINER_KEY, engine);
    return engine;
  }

  private constructor(
    private readonly strapi: Core.Strapi,
    maxDepth: number,
  ) {
    const { context } = this;
    this.dispatcher = new Dispatcher(strapi.log, maxDepth, context.variable());
    this.capture = new Capture(strapi, context, this.dispatcher, () => this.currentPlan());
    captureDocuments(strapi, this.capture);
  }

  /** Call it once the database matches the schema. Writes before that are migrations. */
  start(): void {
    const catalog = new Catalog(this.strapi);
    this.registry.recompile(catalog);
    this.tables = new Tables(this.strapi.db, catalog);
    this.capture.transactions.install();
    captureQueryEngine(this.strapi.db, this.capture);
    captureFolderMoves(this.strapi, this.capture);
  }

  get catalog(): Catalog {
    return this.tables?.catalog ?? new Catalog(this.strapi);
  }

  register(identity: Identity, paths: readonly string[], settings: Settings): void {
    if (settings.locales) checkLocaleCodes(this.strapi, settings.locales);
    this.registry.add(this.catalog, identity, paths, settings);
  }

  async settled(): Promise<void> {
    if (await this.capture.transactions.current()) {
      throw new Error('settled() cannot be awaited inside a transaction: listeners run after it.');
    }
    await this.dispatcher.settled();
  }

  private currentPlan(): Plan | undefined {
    const { registrations } = this.registry;
    if (!this.tables || registrations.length === 0) return undefined;
    if (this.plan?.registrations !== registrations)
      this.plan = new Plan(this.tables, registrations);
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
