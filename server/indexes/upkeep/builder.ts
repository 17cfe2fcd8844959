import { Worker } from '../../journal/worker';
import { removeFile, type Copy } from '../storage/copy';
import type { JobOptions, Progress } from '../types';
import type { IndexContext } from './context';
import { follow } from './follow';
import { scan } from './scan';

/** The live side of an index, as a build sees it. */
export interface Target {
  /** Whether there is no live copy, or one that must be replaced. */
  readonly needsBuild: boolean;
  fileOf(kind: 'next'): string;
  beforeSwap(copy: Copy): Promise<void>;
  /** Runs `catchUp` while the live copy stands still, and then puts `copy` in its place. */
  swap(copy: Copy, catchUp: () => Promise<void>): Promise<void>;
}

/** Builds new copies of one index, one at a time. */
export class Builder {
  readonly worker: Worker;
  progress: Progress | null = null;
  /** After a cancel, no build starts by itself until one is asked for. */
  isCancelled = false;
  private requests: JobOptions[] = [];
  private running: AbortController | undefined;
  private readonly cancelled = new WeakMap<JobOptions, unknown>();

  constructor(
    private readonly context: IndexContext,
    private readonly target: Target,
  ) {
    const job = `Building the index "${context.blueprint.name}"`;
    this.worker = new Worker(job, context.relay, () => this.pass());
  }

  /** Resolves with a build that starts after this call. */
  async request(options: JobOptions): Promise<void> {
    const request = { ...options };
    const { signal } = options;
    signal?.throwIfAborted();
    const cancel = (): void => this.cancel(signal?.reason);
    signal?.addEventListener('abort', cancel);
    this.isCancelled = false;
    this.requests.push(request);
    try {
      await this.worker.run();
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
    if (this.cancelled.has(request)) throw this.cancelled.get(request);
  }

  cancel(reason: unknown = new DOMException('The rebuild was cancelled.', 'AbortError')): void {
    this.isCancelled = this.target.needsBuild;
    for (const request of this.requests.splice(0)) this.cancelled.set(request, reason);
    this.running?.abort(reason);
  }

  private async pass(): Promise<void> {
    const requests = this.requests.splice(0);
    if (requests.length === 0 && (this.isCancelled || !this.target.needsBuild)) return;
    const { signal } = (this.running = new AbortController());
    try {
      await this.build(signal, (progress) => {
        this.progress = progress;
        for (const { onProgress } of requests) onProgress?.({ ...progress });
      });
    } catch (error) {
      if (!signal.aborted) throw error;
      for (const request of requests) this.cancelled.set(request, signal.reason);
    } finally {
      [this.running, this.progress] = [undefined, null];
    }
  }

  private async build(signal: AbortSignal, report: (progress: Progress) => void): Promise<void> {
    const { context, target } = this;
    const { relay } = context;
    this.progress = { done: 0, total: 0 };
    // The place is taken first, so whatever the scan misses comes after it.
    const cursor = await relay.flush();
    const file = target.fileOf('next');
    let copy: Copy | undefined;
    try {
      const scanned = (copy = await scan(context, file, cursor, { signal, report }));
      const catchUp = async (): Promise<void> => {
        await relay.flush();
        if (!(await follow(context, scanned, signal)))
          throw new Error('The journal was reset meanwhile.');
        signal.throwIfAborted();
      };
      await catchUp();
      await target.beforeSwap(scanned);
      await target.swap(scanned, catchUp);
    } finally {
      copy?.close();
      removeFile(file);
    }
  }
}
