import { randomUUID } from 'node:crypto';
import type { Access } from './access';
import { addDeliveries } from './deliveries';
import { claim, holderOf, release } from './leases';
import type { Parcel } from './notes';

/** The version of a consumer's code, where what one version has sent is wrong for another. */
export interface Edition {
  readonly signature: string;
  /** Sends everything again. */
  readonly restart: Parcel;
}

/**
 * Two releases can run side by side. The queue belongs to one edition for as long as any instance
 * of it runs, and another that takes over starts again.
 */
export class EditionClaim {
  private readonly lease: string;
  private heldUntil = -Infinity;

  constructor(private readonly edition: Edition) {
    this.lease = `edition:${edition.restart.consumer}`;
  }

  get isHeld(): boolean {
    return performance.now() < this.heldUntil;
  }

  isDue(ms: number): boolean {
    return performance.now() > this.heldUntil - ms * 0.75;
  }

  /** @returns Whether it is ours. */
  async renew(access: Access, ms: number): Promise<boolean> {
    const now = performance.now();
    const { signature, restart } = this.edition;
    const isOurs = await access.transaction(async (inside) => {
      const before = await holderOf(inside, this.lease);
      if (!(await claim(inside, this.lease, signature, ms))) return false;
      if (before && before !== signature)
        await addDeliveries(inside, [{ ...restart, event: `${randomUUID()}.0` }]);
      return true;
    });
    this.heldUntil = isOurs ? now + ms : -Infinity;
    return isOurs;
  }

  async release(access: Access): Promise<void> {
    if (this.isHeld) await release(access, this.lease, this.edition.signature);
  }
}
