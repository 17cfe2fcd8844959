import { setTimeout as sleep } from 'node:timers/promises';
import { Copy } from '../storage/copy';
import type { JobOptions } from '../types';
import { Keeper } from './keeper';

const LOOK_MS = 100;
/** The owner is taken to be stuck if its files stay the same for this long. */
const PATIENCE_MS = 60_000;

/** Reads the copy of a running server, and leaves all writing to that. For the command line. */
export class GuestKeeper extends Keeper {
  override wake(): void {}

  override async settle(): Promise<void> {
    const { place } = await this.context.relay.flush();
    await this.waitFor(
      ({ cursor, mustRebuild }) => this.isPaused || (cursor.place >= place && !mustRebuild),
    );
  }

  override async rebuild({ onProgress }: JobOptions): Promise<void> {
    const { blueprint, relay, reader } = this.context;
    await relay.announce([{ type: 'restart', feed: blueprint.feed }]);
    const total = await reader.count();
    onProgress?.({ done: 0, total });
    await this.settle();
    onProgress?.({ done: total, total });
  }

  override noteVerified(): Promise<void> {
    return Promise.resolve();
  }

  protected override open(): Copy | undefined {
    return (this.live ??= Copy.open(this.fileOf('live'), this.context.blueprint, 'guest'));
  }

  protected override discard(): void {}

  private async waitFor(isReached: (state: Copy['state']) => boolean): Promise<void> {
    const { name, signature } = this.context.blueprint;
    for (let [seen, since] = ['', performance.now()]; ; await sleep(LOOK_MS)) {
      // Opened afresh, since the owner may have swapped the file.
      this.close();
      const state = this.open()?.state;
      if (state?.signature === signature && isReached(state)) return;
      const signs = Copy.signsOfLife([this.fileOf('live'), this.fileOf('next')]);
      if (signs !== seen) [seen, since] = [signs, performance.now()];
      if (performance.now() - since < PATIENCE_MS) continue;
      throw new Error(
        state && state.signature !== signature
          ? `The running server has another definition of the index "${name}". Restart it first.`
          : `The running server is not bringing the index "${name}" up to date. See its log.`,
      );
    }
  }
}
