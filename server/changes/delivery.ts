import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import type { Core } from '@strapi/strapi';
import type { Variable } from './context';
import type { Actor, ChangeEvent } from './events';
import type { Registration, Subscription } from './registry';

type Caller = Pick<Subscription, 'name'>;

/** A listener's call, and the calls whose writes led to it. */
export interface Chain {
  readonly subscription: Caller;
  readonly parent: Chain | undefined;
  readonly depth: number;
  readonly actor: Actor | null;
  /** Shared by all that one outside write set off: the listeners found to be in a loop. */
  readonly looping: Set<Caller>;
  running: boolean;
}

export interface Delivery extends Registration {
  readonly event: ChangeEvent;
}

/** Calls listeners, and knows which calls are still under way. */
export class Dispatcher {
  private readonly pending = new Map<Promise<unknown>, Chain | undefined>();
  /** The context at start-up, which belongs to no transaction and no request. */
  readonly detached = AsyncLocalStorage.snapshot();

  constructor(
    private readonly log: Core.Strapi['log'],
    private readonly maxDepth: number,
    private readonly chains: Variable<Chain>,
  ) {}

  /** The listener call that the running code belongs to. */
  get chain(): Chain | undefined {
    return this.chains.get();
  }

  /** Refusing the write that would lengthen a chain too far leaves no change unreported. */
  checkDepth(chain: Chain | undefined): void {
    if (!chain || (chain.depth < this.maxDepth && !chain.looping.has(chain.subscription))) return;
    const calls = lineOf(chain).map(({ subscription }) => subscription);
    // A loop that branches would otherwise run to the limit along every branch.
    for (const call of calls) {
      if (calls.indexOf(call) !== calls.lastIndexOf(call)) chain.looping.add(call);
    }
    throw new Error(
      `Ripple refused a write, because listeners that write have reached the depth limit of ${this.maxDepth}: ${calls.map(({ name }) => name).join(' -> ')}. Write only what differs, or raise "maxDepth" in the plugin's config.`,
    );
  }

  /** Runs inside the write, which fails if the listener throws. */
  async deliverBefore(delivery: Delivery): Promise<void> {
    this.checkDepth(this.chain);
    await this.callIfRegistered(delivery, this.chain);
  }

  /** For an event from the journal. `trail` names the calls that led to it, on any instance. */
  deliverStored(
    subscription: Subscription,
    event: ChangeEvent,
    trail: readonly string[],
  ): Promise<void> {
    const looping = new Set<Caller>();
    const parent = trail.reduce<Chain | undefined>(
      (outer, name, at) => ({
        subscription: { name },
        parent: outer,
        depth: at + 1,
        actor: null,
        looping,
        running: false,
      }),
      undefined,
    );
    return this.call(subscription, event, parent);
  }

  /** Never rejects. */
  deliverAfter(deliveries: readonly Delivery[], chain: Chain | undefined): Promise<void> {
    return this.detached(async () => {
      for (const delivery of deliveries) {
        try {
          await this.callIfRegistered(delivery, chain);
        } catch (error) {
          const { eventType, collectionUid } = delivery.event.causedBy;
          this.logError(
            `The listener "${delivery.subscription.name}" failed on ${eventType} of ${collectionUid}`,
            error,
          );
        }
      }
    });
  }

  logError(what: string, error: unknown): void {
    this.log.error(`[ripple] ${what}: ${inspect(error, { depth: 1 })}`);
  }

  /** Makes `settled` wait for `work`, which was set off by `chain`. */
  track<T>(work: Promise<T>, chain: Chain | undefined): Promise<T> {
    const forget = (): boolean => this.pending.delete(done);
    const done: Promise<unknown> = work.then(forget, forget);
    this.pending.set(done, chain);
    return work;
  }

  /** Inside a listener it waits only for what that call set off, or it would wait for itself. */
  async settled(): Promise<void> {
    const caller = this.chain?.running ? this.chain : undefined;
    for (;;) {
      const awaited = [...this.pending]
        .filter(([, chain]) => !caller || lineOf(chain).includes(caller))
        .map(([done]) => done);
      if (awaited.length === 0) return;
      await Promise.all(awaited);
    }
  }

  private async callIfRegistered(
    { subscription, watch, event }: Delivery,
    parent: Chain | undefined,
  ): Promise<void> {
    if (subscription.hears(watch.path)) await this.call(subscription, event, parent);
  }

  private async call(
    subscription: Subscription,
    event: ChangeEvent,
    parent: Chain | undefined,
  ): Promise<void> {
    const chain: Chain = {
      subscription,
      parent,
      depth: (parent?.depth ?? 0) + 1,
      actor: event.causedBy.actor && { ...event.causedBy.actor },
      looping: parent?.looping ?? new Set(),
      running: true,
    };
    subscription.calls += 1;
    const start = performance.now();
    try {
      await this.chains.run(chain, () => subscription.listener.call(undefined, event));
    } catch (error) {
      subscription.errors += 1;
      throw error;
    } finally {
      chain.running = false;
      const ms = performance.now() - start;
      subscription.totalMs += ms;
      subscription.maxMs = Math.max(subscription.maxMs, ms);
    }
  }
}

export function namesIn(chain: Chain | undefined): string[] {
  return lineOf(chain).map(({ subscription }) => subscription.name);
}

function lineOf(chain: Chain | undefined): Chain[] {
  return chain ? [...lineOf(chain.parent), chain] : [];
}
