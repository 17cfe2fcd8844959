import { setTimeout as sleep } from 'node:timers/promises';

const FLUSH_DELAYS_MS = [100, 400, 1500];
const MAX_REST_MS = 30_000;

export interface Surroundings {
  /** Runs work outside of any request and transaction. */
  readonly detached: <T>(work: () => T) => T;
  readonly logError: (what: string, error: unknown) => void;
}

/** Runs one job in the background: one pass at a time, with requests meanwhile joined into one. */
export class Worker {
  /** Of the last pass, if that failed. */
  error: unknown;
  private current: Promise<unknown> = Promise.resolve();
  private queued: Promise<void> | undefined;
  private failures = 0;
  private restsUntil = 0;
  private isStopped = false;

  constructor(
    private readonly job: string,
    private readonly surroundings: Surroundings,
    private readonly pass: () => Promise<void>,
  ) {}

  /** Does nothing for a while after a failure, and for longer after each. */
  wake(): void {
    if (performance.now() >= this.restsUntil) this.run().catch(() => undefined);
  }

  /** Settles with a pass that starts after this call. */
  run(): Promise<void> {
    this.queued ??= this.inTurn(() => {
      this.queued = undefined;
      return this.attempt();
    });
    return this.queued;
  }

  /** Like `run`, but gets over a short outage. */
  async flush(): Promise<void> {
    for (const delay of FLUSH_DELAYS_MS) {
      try {
        return await this.run();
      } catch {
        await sleep(delay);
      }
    }
    return this.run();
  }

  /** Runs other work between passes. */
  inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.surroundings.detached(() => this.current.then(work));
    this.current = result.catch(() => undefined);
    return result;
  }

  /** Resolves when the running pass has ended. No other starts. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.current;
  }

  private async attempt(): Promise<void> {
    if (this.isStopped) return;
    try {
      await this.pass();
      [this.error, this.failures, this.restsUntil] = [undefined, 0, 0];
    } catch (error) {
      if (this.isStopped) return;
      if (String(error) !== String(this.error)) {
        this.surroundings.logError(`${this.job} failed, and will be tried again`, error);
      }
      this.error = error;
      this.restsUntil = performance.now() + Math.min(100 * 2 ** this.failures++, MAX_REST_MS);
      throw error;
    }
  }
}
