import type { Core } from '@strapi/strapi';
import type { Engine } from '../changes/engine';
import type { Follower } from '../changes/relay/relay';
import { DataFolder } from '../content/data-folder';
import { describe } from '../store/input/describe';
import { didYouMean } from '../store/input/suggest';
import { drawBlueprint, type Blueprint } from './blueprint';
import { DefaultLocale } from './default-locale';
import { facadeOf } from './facade';
import { Reader } from './reading/reader';
import { readingScope, type InRead } from './reading/scope';
import { Slot } from './storage/slot';
import { Standby } from './storage/standby';
import { feedCompiler, feedsOf, sinkOf } from './tracking/feeds';
import type { Index, IndexDefinition } from './types';
import { GuestKeeper } from './upkeep/guest';
import { Keeper } from './upkeep/keeper';
import { VerifySchedule } from './upkeep/schedule';
import { sinkConsumer } from './upkeep/sink';

const CONTAINER_KEY = 'ripple.indexes';

export interface Defined {
  readonly index: Index;
  readonly blueprint: Blueprint;
  readonly keeper: Keeper;
}

/** The indexes of one Strapi instance. */
export class Indexes {
  /** Called with each index that is defined. */
  readonly observers: ((defined: Defined) => void)[] = [];
  private readonly defined = new Map<string, Defined>();
  private readonly slot: Slot;
  private readonly defaultLocale: DefaultLocale;
  private readonly standby = new Standby();
  private inRead: InRead | undefined;

  static install(strapi: Core.Strapi, engine: Engine): Indexes {
    const indexes = new Indexes(strapi, engine);
    strapi.add(CONTAINER_KEY, indexes);
    return indexes;
  }

  static of(strapi: Core.Strapi): Indexes {
    return strapi.get<Indexes>(CONTAINER_KEY);
  }

  private constructor(
    private readonly strapi: Core.Strapi,
    private readonly engine: Engine,
  ) {
    this.slot = new Slot(() => DataFolder.of(strapi).create(), engine.relay.isGuest);
    this.defaultLocale = new DefaultLocale(strapi);
    for (const kind of ['index', 'sink']) {
      engine.relay.feeds.compilers.set(
        kind,
        feedCompiler(() => engine.catalog),
      );
    }
  }

  get all(): Defined[] {
    return [...this.defined.values()];
  }

  find(name: string): Defined | undefined {
    return this.defined.get(name);
  }

  get(name: string): Index {
    const index = this.find(name)?.index;
    if (index) return index;
    throw new Error(
      `There is no index ${describe(name)}.${didYouMean(String(name), this.defined.keys())}`,
    );
  }

  define(name: string, definition: IndexDefinition): Index {
    const { strapi, engine } = this;
    const { relay } = engine;
    if (!engine.tables) {
      throw new Error('Define indexes in bootstrap(). In register(), the schema is not final yet.');
    }
    const blueprint = drawBlueprint(strapi, engine.catalog, name, definition);
    // File systems and MySQL ignore case.
    const taken = [...this.defined.keys()].find(
      (other) => other.toLowerCase() === name.toLowerCase(),
    );
    if (taken) throw new Error(`The index "${taken}" is defined already.`);

    this.inRead ??= readingScope(strapi.db, engine.context);
    const reader = new Reader(strapi, blueprint, relay.tuning, this.inRead);
    const warn = (message: string): void => void strapi.log.warn(`[ripple] ${message}`);
    const keeper = new (this.slot.isVisiting ? GuestKeeper : Keeper)(
      { blueprint, reader, relay, standby: this.standby, warn, observers: [] },
      this.slot,
    );
    const followers: Follower[] = [keeper, new VerifySchedule(keeper)];
    if (blueprint.localized) followers.push(this.localeFollower());
    const index = facadeOf(keeper, {
      defaultLocale: () => this.defaultLocale.get(),
      outside: (method, work) => engine.outsideTransaction(method, work),
      remove: () => this.remove(keeper, followers),
    });
    const defined = { index, blueprint, keeper };
    this.defined.set(name, defined);
    for (const feed of feedsOf(blueprint)) relay.feeds.set(feed);
    for (const follower of followers) relay.followers.add(follower);
    if (blueprint.sink) relay.addConsumer(sinkConsumer(keeper.context, blueprint.sink));
    for (const observe of this.observers) observe(defined);
    relay.wake();
    return index;
  }

  close(): void {
    for (const { keeper } of this.defined.values()) keeper.close();
    this.standby.close();
    this.slot.close();
  }

  /** Keeps the default locale at hand, so that no query has to ask Strapi's database. */
  private localeFollower(): Follower {
    return {
      wake: () => this.defaultLocale.refreshIfOld(),
      settle: () => this.defaultLocale.refresh(),
      stop: () => Promise.resolve(),
    };
  }

  private async remove(keeper: Keeper, followers: readonly Follower[]): Promise<void> {
    const { blueprint, relay } = keeper.context;
    if (keeper.stopped.aborted) return;
    for (const { name } of feedsOf(blueprint)) relay.feeds.remove(name);
    relay.removeConsumer(sinkOf(blueprint.name));
    for (const follower of followers) relay.followers.delete(follower);
    await Promise.all(followers.map((follower) => follower.stop()));
    keeper.deleteFile();
    this.defined.delete(blueprint.name);
    await relay.settle({ deliveries: false, followers: false });
  }
}
