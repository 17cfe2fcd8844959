import type { Follower } from '../../changes/relay/relay';
import { Worker } from '../../journal/worker';
import type { Keeper } from './keeper';
import { verify } from './verify';

/** Verifies and repairs at intervals. The last time is in the copy, so restarts do not put it off. */
export class VerifySchedule implements Follower {
  private readonly worker: Worker;

  constructor(private readonly keeper: Keeper) {
    const { blueprint, relay } = keeper.context;
    this.worker = new Worker(`Verifying the index "${blueprint.name}"`, relay, () => this.pass());
  }

  wake(): void {
    if (this.isDue) this.worker.wake();
  }

  settle(): Promise<void> {
    return Promise.resolve();
  }

  stop(): Promise<void> {
    return this.worker.stop();
  }

  private get isDue(): boolean {
    const { copy, context, needsBuild, isPaused } = this.keeper;
    const everyMs = context.relay.tuning.verifyEveryMinutes * 60_000;
    const last = copy?.state.verifiedAt ?? copy?.state.builtAt ?? Infinity;
    return everyMs > 0 && !needsBuild && !isPaused && Date.now() >= last + everyMs;
  }

  private async pass(): Promise<void> {
    if (!this.isDue) return;
    const { blueprint, warn } = this.keeper.context;
    const { missing, stale, orphaned } = await verify(this.keeper, {
      repair: true,
      signal: this.keeper.stopped,
    });
    if (missing.length + stale.length + orphaned.length === 0) return;
    warn(
      `Repaired the index "${blueprint.name}": ${missing.length} missing, ${stale.length} stale and ${orphaned.length} orphaned records.`,
    );
  }
}
