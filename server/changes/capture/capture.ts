import type { Core } from '@strapi/strapi';
import type { Transaction } from '../../content/sql';
import type { ActivityLog } from '../activity/log';
import type { Context, Variable } from '../context';
import type { Dispatcher } from '../delivery';
import type { Actor, StrapiEvent } from '../events';
import type { Plan } from '../plan';
import type { Outlet } from '../tracker';
import { requestActor } from './actor';
import type { Call } from './call';
import { Recorder } from './recorder';
import { Transactions } from './transactions';
import type { Write } from './write';

/** What the ways into Strapi share: each write gets a transaction, and that a recorder. */
export class Capture {
  readonly transactions: Transactions;
  /** Watched writes that have not returned yet. */
  running = 0;
  /** Of any content, watched or not, by `performance.now()`. */
  lastWriteAt = -Infinity;
  private readonly calls: Variable<Call>;
  private readonly recorders = new WeakMap<Transaction, Recorder>();
  private sequence = 0;

  constructor(
    private readonly strapi: Core.Strapi,
    context: Context,
    readonly dispatcher: Dispatcher,
    private readonly outlet: Outlet,
    private readonly activity: ActivityLog,
    /** `undefined` while nobody listens. */
    readonly plan: () => Plan | undefined,
  ) {
    this.transactions = new Transactions(() => strapi.db, context);
    this.calls = context.variable();
  }

  /** The Document Service call that the running code is part of. */
  get call(): Call | undefined {
    const call = this.calls.get();
    return call?.running ? call : undefined;
  }

  get actor(): Actor | null {
    return requestActor(this.strapi) ?? this.dispatcher.chain?.actor ?? null;
  }

  async inCall(call: Call, work: () => unknown): Promise<unknown> {
    try {
      return await this.calls.run(call, work);
    } finally {
      call.running = false;
    }
  }

  /** Runs `work` in a transaction. If that is a new one, it also waits for the listeners. */
  record<T>(plan: Plan, work: (recorder: Recorder) => Promise<T>): Promise<T> {
    const { chain } = this.dispatcher;
    const result = this.recordAndDeliver(plan, work);
    // A listener may write without awaiting; `settled()` should still cover that.
    return chain && !this.strapi.db.inTransaction() ? this.dispatcher.track(result, chain) : result;
  }

  recorderOf(trx: Transaction, plan: Plan): Recorder {
    const recorder =
      this.recorders.get(trx) ??
      new Recorder(trx, plan, this.dispatcher, this.outlet, this.activity);
    this.recorders.set(trx, recorder);
    return recorder;
  }

  describe(plan: Plan, write: Omit<Write, 'call' | 'cause'>, strapiEvent: StrapiEvent): Write {
    const { catalog } = plan.tables;
    const { call } = this;
    const isPart = catalog.has(write.uid) && catalog.model(write.uid).isComponent;
    // A lifecycle's write to another type is a Query Engine write of its own.
    const owner = call && (isPart || call.uid === write.uid) ? call : undefined;
    return {
      ...write,
      call: owner,
      cause: {
        call: owner ?? strapiEvent,
        sequence: this.sequence++,
        action: owner?.action ?? 'query',
        actor: this.actor,
        strapiEvent,
      },
    };
  }

  private async recordAndDeliver<T>(
    plan: Plan,
    work: (recorder: Recorder) => Promise<T>,
  ): Promise<T> {
    let awaited: Recorder | undefined;
    this.running += 1;
    let result: T;
    try {
      result = await this.transactions.run((trx, owned) => {
        const recorder = this.recorderOf(trx, plan);
        if (owned) [awaited, recorder.isAwaited] = [recorder, true];
        return work(recorder);
      });
      await awaited?.traced;
    } finally {
      this.running -= 1;
    }
    await awaited?.delivered;
    return result;
  }
}
