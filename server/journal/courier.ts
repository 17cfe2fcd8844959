import { setTimeout as sleep } from 'node:timers/promises';
import { partition } from 'lodash';
import { messageOf } from '../store/input/describe';
import type { Access } from './access';
import {
  bodiesOf,
  lastDeliveryId,
  markDone,
  markFailed,
  markSpent,
  markStarted,
  nextDeliveries,
  type Due,
} from './deliveries';
import { EditionClaim, type Edition } from './edition';
import { claim, release } from './leases';
import type { Tuning } from './tuning';
import { Worker, type Surroundings } from './worker';

const MAX_RETRY_DELAY_MS = 300_000;
const WAIT_MS = 50;

export interface Consumer {
  readonly name: string;
  /** How many deliveries one call can take. More than one only if their order does not matter. */
  readonly batchSize: number;
  readonly edition?: Edition;
  handle(deliveries: readonly (Due & { body: unknown })[]): Promise<void>;
}

export interface Post extends Surroundings {
  readonly access: Access;
  readonly tuning: Tuning;
  /** This run of this process. */
  readonly instance: string;
  isPaused(consumer: string): boolean;
}

/** Delivers one consumer's queue, while this instance holds the claim on it. */
export class Courier {
  readonly worker: Worker;
  private readonly edition: EditionClaim | undefined;
  private claimedAt = -Infinity;
  private isStopped = false;

  constructor(
    private readonly post: Post,
    private readonly consumer: Consumer,
  ) {
    this.worker = new Worker(`Delivering to "${consumer.name}"`, post, () => this.pass());
    this.edition = consumer.edition && new EditionClaim(consumer.edition);
  }

  /** Call it at each poll, also while there is nothing to deliver. */
  async keepEdition(): Promise<void> {
    if (!this.isStopped && this.edition?.isDue(this.editionMs)) await this.hasEdition();
  }

  /** Resolves when all that is queued now has been handled, by any instance, or waits for a retry. */
  async drain(): Promise<void> {
    const last = await lastDeliveryId(this.post.access);
    for (;;) {
      await this.worker.flush();
      if (!(await this.deliverable()).some(({ id }) => id <= last)) return;
      if (!this.holdsClaim) await sleep(WAIT_MS);
    }
  }

  /** A call that is still running keeps the claim until it expires, and is then delivered again. */
  async stop(): Promise<void> {
    this.isStopped = true;
    await this.worker.stop();
    await this.edition?.release(this.post.access);
    if (this.holdsClaim) await release(this.post.access, this.consumer.name, this.post.instance);
  }

  private get claimMs(): number {
    return this.post.tuning.claimSeconds * 1000;
  }

  private get editionMs(): number {
    return Math.max(this.claimMs, 4 * this.post.tuning.pollMs);
  }

  private get holdsClaim(): boolean {
    return performance.now() < this.claimedAt + this.claimMs;
  }

  private get isOff(): boolean {
    return (
      this.isStopped || this.edition?.isHeld === false || this.post.isPaused(this.consumer.name)
    );
  }

  private async pass(): Promise<void> {
    if (!this.holdsClaim && (await this.deliverable()).length === 0) return;
    if (!(await this.keepClaim())) return;
    // Read under the claim, since its last holder may have got further.
    const queue = await this.deliverable();
    const renew = (): void => void (this.isStopped || this.keepClaim().catch(() => false));
    const timer = setInterval(renew, this.claimMs / 4).unref();
    try {
      const held = new Set<string>();
      while (
        queue.length > 0 &&
        !this.isOff &&
        (await this.keepClaim()) &&
        (await this.hasEdition())
      ) {
        // What has failed before goes alone, so that it cannot take others down with it.
        const retry = queue.findIndex(({ attempts }) => attempts > 0);
        const size = Math.min(this.consumer.batchSize, retry < 0 ? Infinity : Math.max(retry, 1));
        const batch = queue.splice(0, size);
        const subjects = batch.flatMap((delivery) => delivery.subjects);
        if (subjects.some((subject) => held.has(subject)) || !(await this.deliver(batch))) {
          for (const subject of subjects) held.add(subject);
        }
        if (queue.length === 0) this.worker.wake();
      }
    } finally {
      clearInterval(timer);
    }
  }

  /** Those that are due, and that share no subject with an earlier one that must wait. */
  private async deliverable(): Promise<(Due & { subjects: string[] })[]> {
    if (this.isOff) return [];
    const held = new Set<string>();
    return (await nextDeliveries(this.post.access, this.consumer.name)).filter(
      ({ isDue, subjects }) => {
        if (isDue && !subjects.some((subject) => held.has(subject))) return true;
        for (const subject of subjects) held.add(subject);
        return false;
      },
    );
  }

  /** Asks the database, since another instance of this edition may have given it up. */
  private async hasEdition(): Promise<boolean> {
    return (await this.edition?.renew(this.post.access, this.editionMs)) ?? true;
  }

  private async keepClaim(): Promise<boolean> {
    const now = performance.now();
    if (now < this.claimedAt + this.claimMs / 3) return true;
    const { access, instance } = this.post;
    const isOurs = await claim(access, this.consumer.name, instance, this.claimMs);
    this.claimedAt = isOurs ? now : -Infinity;
    return isOurs;
  }

  private async deliver(batch: readonly Due[]): Promise<boolean> {
    const { access, tuning } = this.post;
    const bodies = await bodiesOf(access, batch);
    const [spent, present] = partition(
      batch.filter(({ id }) => bodies.has(id)),
      ({ attempts }) => attempts >= tuning.maxAttempts,
    );
    if (spent.length > 0) {
      await markSpent(access, spent);
      const job = `A delivery to "${this.consumer.name}" is parked`;
      this.post.logError(job, new Error('It has had all its attempts.'));
    }
    if (present.length === 0) return true;
    await markStarted(access, present);
    try {
      await this.consumer.handle(present.map((due) => ({ ...due, body: bodies.get(due.id) })));
    } catch (error) {
      let fate = 'will be tried again';
      for (const due of present) {
        const delay = Math.min(tuning.retryDelayMs * 2 ** due.attempts, MAX_RETRY_DELAY_MS);
        const isLast = due.attempts + 1 >= tuning.maxAttempts;
        if (isLast) fate = 'is parked';
        await markFailed(access, due, messageOf(error), isLast ? undefined : delay);
      }
      this.post.logError(`A delivery to "${this.consumer.name}" failed, and ${fate}`, error);
      return false;
    }
    await markDone(access, present);
    return true;
  }
}
