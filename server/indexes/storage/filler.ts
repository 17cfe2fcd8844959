import { packOutcomes, type Outcome } from '../outcome';
import type { Copy } from './copy';
import { Thread, type Order } from './thread';

/** Enough to cover the thread's start and its slower commits. */
const BATCHES_AHEAD = 8;

/** Writes to a copy in a thread of its own, while this one reads the next batch. */
export class Filler {
  private readonly thread = new Thread();
  private readonly target: Pick<Order, 'file' | 'mark' | 'kind'>;
  private readonly unconfirmed: Promise<void>[] = [];

  constructor(copy: Copy, kind: 'new' | 'large') {
    this.target = { ...copy.address, kind };
  }

  async write(outcomes: readonly Outcome[]): Promise<void> {
    if (this.unconfirmed.length >= BATCHES_AHEAD) await this.unconfirmed.shift();
    this.send({ outcomes: packOutcomes(outcomes), isLast: false });
  }

  /** Closes the file. It must be called, also after a failure. */
  async finish(): Promise<void> {
    this.send({ isLast: true });
    this.thread.end();
    await Promise.allSettled(this.unconfirmed);
    await Promise.all(this.unconfirmed);
  }

  private send(order: Pick<Order, 'outcomes' | 'isLast'>): void {
    const answer = this.thread.ask({ ...this.target, ...order });
    answer.catch(() => undefined);
    this.unconfirmed.push(answer);
  }
}
