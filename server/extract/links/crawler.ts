import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Follower, Relay } from '../../changes/relay/relay';
import type { Defined } from '../../indexes/indexes';
import { recordChunks } from '../../indexes/storage/chunks';
import { DAY_MS } from '../../journal/tuning';
import { Worker } from '../../journal/worker';
import { Launcher, type BrowserOptions } from '../browser/launcher';
import { visit, type VisitOptions } from '../browser/visit';
import { inParallel } from '../in-parallel';
import type { ExtractionRule } from '../types';
import type { Results } from './results';

const SWEEP_EVERY_MS = 60_000;

export interface CrawlOptions extends Omit<VisitOptions, 'rules'> {
  readonly browser: BrowserOptions;
  readonly maxConcurrency: number;
  readonly maxAgeDays: number | undefined;
  rules(): Promise<ExtractionRule[]>;
}

/**
 * Gives each URL in the usage indexes a result, and drops the others. What is still to do follows
 * from those two, so a crash loses nothing.
 */
export class Crawler implements Follower {
  readonly isSlow = true;
  readonly worker: Worker;
  /** URLs that may lack a result. */
  private readonly seen = new Set<string>();
  private readonly forced = new Set<string>();
  private launcher: Launcher | undefined;
  private isScanned = false;
  private mayHaveUnused = true;
  private sweptAt = -Infinity;
  private isStopped = false;

  constructor(
    name: string,
    relay: Relay,
    private readonly usage: readonly Defined[],
    private readonly results: Results,
    private readonly options: CrawlOptions,
  ) {
    this.worker = new Worker(`Extracting the links "${name}"`, relay, () => this.pass());
    for (const { keeper } of usage) {
      keeper.context.observers.push((outcomes) => {
        for (const { record } of outcomes)
          for (const url of (record?.urls ?? []) as string[]) this.seen.add(url);
        this.mayHaveUnused = true;
      });
    }
  }

  get waiting(): number {
    return new Set([
      ...this.forced,
      ...[...this.seen].filter((url) => !this.results.table.getByKey(url)),
    ]).size;
  }

  wake(): void {
    if (this.seen.size + this.forced.size > 0 || this.isSweepDue) this.worker.wake();
  }

  async settle(): Promise<void> {
    for (const { keeper } of this.usage) await keeper.settle();
    this.sweptAt = -Infinity;
    await this.worker.flush();
  }

  async refresh(urls: readonly string[]): Promise<void> {
    for (const url of urls) this.forced.add(url);
    await this.settle();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all([this.worker.stop(), this.launcher?.close()]);
  }

  private get isSweepDue(): boolean {
    return performance.now() - this.sweptAt > SWEEP_EVERY_MS;
  }

  private async pass(): Promise<void> {
    if (this.usage.some(({ keeper }) => keeper.needsBuild)) return;
    if (!this.isScanned) await this.scan();
    if (this.isSweepDue) await this.sweep();
    const { browser, maxConcurrency } = this.options;
    const launcher = (this.launcher = new Launcher(browser));
    try {
      await inParallel(this.due(), maxConcurrency, async (url) => {
        const found = await visit(launcher, url, {
          ...this.options,
          rules: await this.options.rules(),
        });
        // A visit that the shutdown has cut short says nothing about the page.
        if (!this.isStopped) this.results.save(url, found);
        this.forced.delete(url);
        this.seen.delete(url);
      });
    } finally {
      await launcher.close();
    }
  }

  private *due(): Generator<string, void> {
    for (const url of new Set([...this.forced, ...this.seen])) {
      if (this.isStopped) return;
      if (this.forced.has(url) || !this.results.table.getByKey(url)) yield url;
      else this.seen.delete(url);
    }
  }

  private async scan(): Promise<void> {
    for (const { keeper } of this.usage) {
      for (const records of recordChunks(keeper)) {
        for (const { urls } of records) for (const url of urls as string[]) this.seen.add(url);
        await nextTurn();
      }
    }
    // `allowHosts` may have changed since the last start.
    for (const { url } of this.results.table.iteratorAll({ filters: { outcome: 'refused' } }))
      this.forced.add(url);
    this.isScanned = true;
  }

  private async sweep(): Promise<void> {
    const { table } = this.results;
    const { maxAgeDays } = this.options;
    const wasNeeded = this.mayHaveUnused;
    [this.sweptAt, this.mayHaveUnused] = [performance.now(), false];
    let checked = 0;
    for (const { url } of wasNeeded
      ? table.iteratorAll({ includeFields: ['url'], chunkSize: 100 })
      : []) {
      const counts = await Promise.all(
        this.usage.map(({ index }) => index.count({ filters: { urls: url }, locale: '*' })),
      );
      if (!counts.some(Boolean)) this.results.remove(url);
      if (++checked % 100 === 0) await nextTurn();
    }
    if (maxAgeDays === undefined) return;
    const filters = { visitedAt: { $lt: new Date(Date.now() - maxAgeDays * DAY_MS) } };
    for (const { url } of table.iteratorAll({ filters, includeFields: ['url'] }))
      this.forced.add(url);
  }
}
