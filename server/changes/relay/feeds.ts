import { uniq } from 'lodash';
import { Sql } from '../../content/sql';
import type { Tables } from '../../content/tables';
import type { Access } from '../../journal/access';
import { countDeliveries } from '../../journal/deliveries';
import { allFeeds, deleteFeed, markSeen, saveFeed, type FeedRow } from '../../journal/feed-rows';
import { append } from '../../journal/journal';
import { lock } from '../../journal/leases';
import { splitId } from '../../journal/names';
import { JOURNAL, toText } from '../../journal/tables';
import type { Tracker } from '../tracker';

const SEEN_EVERY_MS = 60_000;
/** Each restart is a rebuild, or a full resend. */
const BLIND_RESTART_EVERY_MS = 60_000;
/** An index that comes back is rebuilt, so its feed need not outlast a restart by much. */
const INDEX_GRACE_MS = 600_000;

/** What is noted for one index, sink or durable listener. Its name starts with its kind and a colon. */
export interface Feed {
  readonly name: string;
  /** JSON, from which any instance can make the same tracker. */
  readonly definition: unknown;
  readonly tracker: Tracker;
}

/** What this instance has written, of any content. */
export interface Writes {
  /** Whether there were any since about the last sync. */
  readonly areRecent: boolean;
  /** By `performance.now()`. */
  readonly lastAt: number;
  /** Whether no more will come. */
  readonly areOver: boolean;
}

export type FeedCompiler = (name: string, definition: never) => Tracker;

/**
 * Feeds are kept in the database, so that writes are noted also where their code has not run: early
 * in bootstrap, in a script, or on an instance of the previous release.
 */
export class Feeds {
  /** The same array until a feed comes, goes or changes. */
  trackers: readonly Tracker[] = [];
  readonly compilers = new Map<string, FeedCompiler>();
  private readonly own = new Map<string, { text: string; tracker: Tracker }>();
  private readonly others = new Map<string, { text: string; tracker: Tracker | undefined }>();
  private readonly unsaved = new Set<string>();
  /** Feeds that this instance learnt of only after it had written. */
  private missed: Tracker[] = [];
  private blindRestartAt = -Infinity;
  private readonly startedAt = performance.now();

  get hasUnsaved(): boolean {
    return this.unsaved.size > 0;
  }

  get isEmpty(): boolean {
    return this.own.size + this.others.size + this.unsaved.size === 0;
  }

  set({ name, definition, tracker }: Feed): void {
    const text = toText(definition);
    if (this.own.get(name)?.text !== text) this.unsaved.add(name);
    this.own.set(name, { text, tracker });
    this.refresh();
  }

  remove(name: string): void {
    if (this.own.delete(name)) this.unsaved.add(name);
    this.others.delete(name);
    this.refresh();
  }

  async load(access: Access): Promise<void> {
    this.adopt(await allFeeds(access));
  }

  async sync(access: Access, tables: Tables, writes: Writes): Promise<void> {
    // One call late, so that transactions that began without those feeds have ended.
    await this.ownUpToMissed(tables);
    for (const name of [...this.unsaved]) await this.save(access, tables, name);
    const rows = await allFeeds(access);
    for (const name of [...this.own.keys()]) {
      const row = rows.find((one) => one.name === name);
      if (!row) await this.save(access, tables, name);
      else if (row.unseenMs > SEEN_EVERY_MS) await markSeen(access, name);
    }
    const added = this.adopt(rows);
    const missed = [...(writes.areRecent ? added : []), ...this.blindTo(writes, rows)];
    this.missed = uniq(missed);
  }

  async ownUpToMissed(tables: Tables): Promise<void> {
    const notes = this.missed.flatMap((tracker) => tracker.restart());
    if (notes.length > 0) await append(new Sql(tables, tables.db.connection), notes);
    this.missed = [];
  }

  /** @returns The durable listeners that were dropped while events were waiting for them. */
  async dropAbandoned(access: Access, retentionMs: number): Promise<string[]> {
    // Until then, the code that has them may still be starting.
    if (performance.now() - this.startedAt < INDEX_GRACE_MS) return [];
    const waiting: string[] = [];
    for (const { name, unseenMs } of await allFeeds(access)) {
      const grace = splitId(name).kind === 'listener' ? retentionMs : INDEX_GRACE_MS;
      if (this.own.has(name) || unseenMs < grace) continue;
      await deleteFeed(access, name);
      if ((await countDeliveries(access, { consumer: name })) > 0) waiting.push(name);
    }
    return waiting;
  }

  /** The trackers that could not note these writes, and whose code still runs somewhere. */
  private blindTo({ lastAt, areOver }: Writes, rows: readonly FeedRow[]): Tracker[] {
    const now = performance.now();
    const isDue = areOver || now > this.blindRestartAt + BLIND_RESTART_EVERY_MS;
    if (!isDue || lastAt <= this.blindRestartAt) return [];
    const blind = rows.flatMap(({ name, unseenMs }) => {
      const tracker = this.others.get(name)?.tracker;
      return tracker?.isBlind && unseenMs < 2 * SEEN_EVERY_MS ? tracker : [];
    });
    if (blind.length > 0) this.blindRestartAt = now;
    return blind;
  }

  private async save(access: Access, tables: Tables, name: string): Promise<void> {
    const feed = this.own.get(name);
    await access.transaction(async (inside) => {
      await lock(inside, JOURNAL);
      if (!feed) await deleteFeed(inside, name);
      else if (await saveFeed(inside, name, feed.text)) {
        await append(new Sql(tables, inside.connection), feed.tracker.restart());
      }
    });
    if (this.own.get(name)?.text === feed?.text) this.unsaved.delete(name);
  }

  /** @returns The trackers that are new here. */
  private adopt(rows: readonly FeedRow[]): Tracker[] {
    const added: Tracker[] = [];
    const foreign = rows.filter(({ name }) => !this.own.has(name) && !this.unsaved.has(name));
    const isSame = ({ name, definition }: FeedRow): boolean =>
      this.others.get(name)?.text === definition;
    if (foreign.length === this.others.size && foreign.every(isSame)) return added;
    const known = new Map(foreign.filter(isSame).map(({ name }) => [name, this.others.get(name)]));
    this.others.clear();
    for (const { name, definition: text } of foreign) {
      const feed = known.get(name) ?? { text, tracker: this.compile(name, text) };
      if (feed.tracker && !known.has(name)) added.push(feed.tracker);
      this.others.set(name, feed);
    }
    this.refresh();
    return added;
  }

  private compile(name: string, text: string): Tracker | undefined {
    return this.compilers.get(splitId(name).kind)?.(name, JSON.parse(text) as never);
  }

  private refresh(): void {
    const feeds = new Map<string, { tracker: Tracker | undefined }>([...this.others, ...this.own]);
    this.trackers = [...feeds.values()].flatMap(({ tracker }) => tracker ?? []);
  }
}
