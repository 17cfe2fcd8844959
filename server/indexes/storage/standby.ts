import { packOutcomes, type Outcome } from '../outcome';
import type { Copy } from './copy';
import { Thread } from './thread';

const IDLE_MS = 60_000;

/**
 * One thread for all indexes, for changes that are too small to wait for a thread's start. It is
 * kept only while they keep coming.
 */
export class Standby {
  private current: { thread: Thread; idle: NodeJS.Timeout; isReady: boolean } | undefined;

  /** @returns `false` if the caller must write them itself. The thread then starts for next time. */
  async write(copy: Copy, outcomes: readonly Outcome[]): Promise<boolean> {
    if (this.current?.thread.isLost) this.close();
    const { thread, idle, isReady } = (this.current ??= this.start());
    idle.refresh();
    if (!isReady) return false;
    const order = { ...copy.address, outcomes: packOutcomes(outcomes), isLast: true };
    await thread.ask({ ...order, kind: 'medium' });
    return true;
  }

  close(): void {
    clearTimeout(this.current?.idle);
    this.current?.thread.end();
    this.current = undefined;
  }

  private start(): NonNullable<Standby['current']> {
    const thread = new Thread();
    const started = {
      thread,
      idle: setTimeout(() => this.close(), IDLE_MS).unref(),
      isReady: false,
    };
    thread.ask('ping').then(
      () => (started.isReady = true),
      () => undefined,
    );
    return started;
  }
}
