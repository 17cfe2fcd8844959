import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packOutcomes, type Outcome } from '../outcome';

/** Enough to cover the thread's start and its slower commits. */
const BATCHES_AHEAD = 8;

/** Writes to a copy in a thread of its own, while this one reads the next batch. */
export class Filler {
  private readonly thread: Worker;
  private readonly exited: Promise<unknown>;
  private unanswered = 0;

  constructor(file: string, kind: 'new' | 'live') {
    this.thread = new Worker(require.resolve('./filler-thread'), {
      workerData: { file, kind },
      execArgv: [],
    });
    this.thread.on('message', () => (this.unanswered -= 1));
    this.exited = once(this.thread, 'exit');
    this.exited.catch(() => undefined);
  }

  async write(outcomes: readonly Outcome[]): Promise<void> {
    if (this.unanswered >= BATCHES_AHEAD)
      await Promise.race([once(this.thread, 'message'), this.exited]);
    this.unanswered += 1;
    this.thread.postMessage(packOutcomes(outcomes));
  }

  /** Closes the file. It must be called, also after a failure. */
  async finish(): Promise<void> {
    this.thread.postMessage(null);
    await this.exited;
  }
}
