import { randomUUID } from 'node:crypto';
import type { Core } from '@strapi/strapi';
import { Sql } from '../../content/sql';
import type { Tables } from '../../content/tables';
import { Access } from '../../journal/access';
import { Courier, type Consumer, type Post } from '../../journal/courier';
import { consumersWithWork } from '../../journal/deliveries';
import { append, head, prune, sequence, type Cursor } from '../../journal/journal';
import type { Note, Outgoing, Parcel } from '../../journal/notes';
import { checkTablesExist } from '../../journal/tables';
import { DAY_MS, type Tuning } from '../../journal/tuning';
import { Worker } from '../../journal/worker';
import type { Chain, Dispatcher } from '../delivery';
import { recheck } from '../durable/recheck';
import type { Outlet } from '../tracker';
import { Feeds } from './feeds';

/** While writes keep coming, they go first for this long, and are then taken as one batch. */
const MAX_DEFERRAL_MS = 100;
/** How long after a write the next one of a series is waited for. */
const QUIET_MS = 3;
const FEEDS_EVERY_MS = 2000;
/** With no feed at all, only to learn of the first one from another instance. */
const IDLE_POLL_MS = 60_000;
const PRUNE_EVERY_MS = 600_000;

/** Keeps something of this instance in step with the journal. */
export interface Follower {
  /** It waits on other systems, so a listener that calls `settled()` does not wait for it. */
  readonly isSlow?: boolean;
  /** Called after each look at the journal. */
  wake(head: Cursor | undefined): void;
  settle(): Promise<void>;
  stop(): Promise<void>;
}

/** What the relay needs to know of this instance's writes. */
export interface Activity {
  /** Watched writes that are under way. */
  readonly running: number;
  /** Of any content, by `performance.now()`. */
  readonly lastWriteAt: number;
}

/** Moves the journal along in the background, and wakes those who follow it. */
export class Relay implements Outlet, Post {
  readonly instance = randomUUID();
  readonly feeds = new Feeds();
  readonly followers = new Set<Follower>();
  /** Run every few seconds, to pick up what other instances have changed. */
  readonly onSync: (() => Promise<void>)[] = [];
  /** On the command line: it delivers nothing, and follows the journal only when asked to. */
  isGuest = false;
  /** Consumers and indexes that stand still, and lose nothing. */
  paused: ReadonlySet<string> = new Set();
  /** Rises with each write of a listener that reaches the journal. */
  chainedWrites = 0;
  readonly detached: Post['detached'];
  readonly logError: Post['logError'];
  private readonly couriers = new Map<string, Courier>();
  private readonly worker: Worker;
  /** By mark: what the writer found right after its commit, which is more exact than a later look. */
  private readonly rechecked = new Map<string, Parcel[]>();
  private state: 'new' | 'running' | 'stopped' = 'new';
  private database: { tables: Tables; access: Access } | undefined;
  private pollTimer: NodeJS.Timeout | undefined;
  private wakeTimer: NodeJS.Timeout | undefined;
  private wakes = 0;
  private feedsSyncedAt = 0;
  private prunedAt = -Infinity;

  constructor(
    private readonly log: Core.Strapi['log'],
    dispatcher: Dispatcher,
    readonly tuning: Tuning,
    private readonly activity: () => Activity,
  ) {
    this.detached = (work) => dispatcher.detached(work);
    this.logError = (what, error) => dispatcher.logError(what, error);
    this.worker = new Worker('Following the journal', this, () => this.pass());
  }

  get access(): Access {
    return this.connected.access;
  }

  /** Reads outside of any transaction. */
  get sql(): Sql {
    const { tables } = this.connected;
    return new Sql(tables, tables.db.connection);
  }

  isPaused(name: string): boolean {
    return this.paused.has(name);
  }

  /** From now on writes are noted. */
  async connect(tables: Tables): Promise<void> {
    this.database = { tables, access: new Access(tables.db) };
    this.feedsSyncedAt = performance.now();
    await this.feeds.load(this.access).catch(async (cause: unknown) => {
      await checkTablesExist(tables.db, cause);
      throw cause;
    });
  }

  start(): void {
    if (this.state !== 'new') return;
    this.state = 'running';
    if (this.feeds.isEmpty) this.poll();
    else this.wake();
  }

  addConsumer(consumer: Consumer): void {
    if (!this.isGuest && !this.couriers.has(consumer.name))
      this.couriers.set(consumer.name, new Courier(this, consumer));
  }

  removeConsumer(name: string): void {
    this.couriers
      .get(name)
      ?.stop()
      .catch(() => undefined);
    this.couriers.delete(name);
  }

  async write(
    sql: Sql,
    notes: readonly Note[],
    chain: Chain | undefined,
  ): Promise<() => Promise<void>> {
    const marks = await append(sql, notes);
    return async () => {
      if (chain) this.chainedWrites += 1;
      if (notes.some(({ type }) => type === 'recheck')) {
        // If this fails, it is done when the rows get their places.
        const found = await recheck(this.sql, notes).catch(() => undefined);
        if (found)
          marks.forEach((mark, at) =>
            this.rechecked.set(mark, at === marks.length - 1 ? found : []),
          );
      }
      this.wake();
    };
  }

  /** Adds notes of no transaction. */
  async announce(notes: readonly Note[]): Promise<void> {
    await append(this.sql, notes);
    this.wake();
  }

  wake(): void {
    if (this.state !== 'running') return;
    this.wakes += 1;
    if (this.wakeTimer) return;
    const since = performance.now();
    let seen = this.wakes;
    const look = (): void => {
      const isQuiet = this.activity().running === 0 && seen === this.wakes;
      seen = this.wakes;
      if (!isQuiet && performance.now() - since < MAX_DEFERRAL_MS)
        return void this.wakeTimer?.refresh();
      this.wakeTimer = undefined;
      this.worker.wake();
      this.poll();
    };
    this.wakeTimer = this.detached(() => setTimeout(look, QUIET_MS).unref());
  }

  /** Resolves when all that is committed has its place, with the last of those places. */
  async flush(): Promise<Cursor> {
    for (;;) {
      await this.worker.flush();
      const cursor = await head(this.access);
      if (cursor) return cursor;
      if (this.state === 'stopped') throw new Error('Strapi is shutting down.');
      await append(this.sql, []);
    }
  }

  async settle({ deliveries = true, followers = true } = {}): Promise<void> {
    if (this.feeds.isEmpty || this.state === 'stopped' || !this.database) return;
    this.start();
    await this.worker.flush();
    await Promise.all([
      ...(followers
        ? [...this.followers]
            .filter(({ isSlow }) => deliveries || !isSlow)
            .map((follower) => follower.settle())
        : []),
      ...(deliveries ? [...this.couriers.values()].map((courier) => courier.drain()) : []),
    ]);
  }

  async stop(): Promise<void> {
    const wasRunning = this.state === 'running';
    this.state = 'stopped';
    clearTimeout(this.pollTimer);
    clearTimeout(this.wakeTimer);
    const parts = [this.worker, ...this.couriers.values(), ...this.followers];
    const stopped = Promise.allSettled(parts.map((part) => part.stop()));
    if (wasRunning) {
      await this.worker.stop();
      await this.syncFeeds();
      await this.feeds.ownUpToMissed(this.connected.tables);
    }
    await stopped;
  }

  private get connected(): { tables: Tables; access: Access } {
    if (this.database) return this.database;
    throw new Error("Strapi's database is not ready. Call this from bootstrap() on.");
  }

  private poll(): void {
    clearTimeout(this.pollTimer);
    const delay = this.feeds.isEmpty ? IDLE_POLL_MS : this.tuning.pollMs;
    this.pollTimer = this.detached(() => setTimeout(() => this.wake(), delay).unref());
  }

  private async pass(): Promise<void> {
    const { access, feeds } = this;
    if (feeds.hasUnsaved || performance.now() - this.feedsSyncedAt > FEEDS_EVERY_MS) {
      await this.syncFeeds();
    }
    if (feeds.isEmpty) return;
    const known = [...this.rechecked.keys()];
    while (await sequence(access, (mark, outbox, inside) => this.unpack(mark, outbox, inside)));
    for (const mark of known) this.rechecked.delete(mark);
    if (this.followers.size > 0 && !this.isGuest) {
      const cursor = await head(access);
      for (const follower of this.followers) follower.wake(cursor);
    }
    if (this.couriers.size > 0) {
      for (const courier of this.couriers.values()) await courier.keepEdition();
      // MySQL gives one spelling for all that differ in case.
      const busy = (await consumersWithWork(access)).map((name) => name.toLowerCase());
      for (const [name, { worker }] of this.couriers)
        if (busy.includes(name.toLowerCase())) worker.wake();
    }
    await this.pruneIfDue();
  }

  private async syncFeeds(): Promise<void> {
    const now = performance.now();
    const lastAt = this.activity().lastWriteAt;
    await this.feeds.sync(this.access, this.connected.tables, {
      lastAt,
      areRecent: lastAt > this.feedsSyncedAt - IDLE_POLL_MS,
      areOver: this.state === 'stopped',
    });
    for (const load of this.onSync) await load();
    this.feedsSyncedAt = now;
  }

  private async unpack(mark: string, outbox: Outgoing[], inside: Access): Promise<Parcel[]> {
    const sql = new Sql(this.connected.tables, inside.connection);
    const late = this.rechecked.get(mark) ?? (await recheck(sql, outbox));
    return [...outbox.filter((note) => note.type === 'parcel'), ...late];
  }

  private async pruneIfDue(): Promise<void> {
    const retentionMs = this.tuning.retentionDays * DAY_MS;
    if (performance.now() - this.prunedAt < Math.min(PRUNE_EVERY_MS, retentionMs)) return;
    this.prunedAt = performance.now();
    await prune(this.access, retentionMs);
    for (const name of await this.feeds.dropAbandoned(this.access, retentionMs)) {
      this.log.warn(
        `[ripple] No instance registers "${name}" any more, so it gets no new events. Those that are waiting stay until you discard them.`,
      );
    }
  }
}
