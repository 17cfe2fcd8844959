import type { Transaction } from '../../content/sql';
import type { Database } from '../../content/tables';
import type { Context, Variable } from '../context';
import { Savepoints } from './savepoints';

interface Handle {
  trx: Transaction;
  commit: () => Promise<void>;
  rollback: () => Promise<void>;
  onCommit: (callback: () => unknown) => void;
}

type Body = (handle: Handle) => unknown;
type Begin = (body?: Body) => Promise<unknown>;

/** A transaction that Ripple opened around a write. */
interface Owned {
  readonly handle: Handle;
  open: boolean;
  failure?: { error: unknown };
}

interface Scope {
  readonly owned: Owned;
  /** The transaction that would be the outermost one without Ripple. */
  readonly standIn?: { wrote: boolean };
}

/** Opens transactions around writes, with as little effect as possible on the code inside them. */
export class Transactions {
  readonly savepoints: Savepoints;
  private readonly scopes: Variable<Scope>;
  private readonly running = new WeakMap<Transaction, Set<Promise<unknown>>>();
  private readonly closing = new WeakSet<Transaction>();
  private begin: Begin | undefined;

  constructor(
    private readonly database: () => Database,
    context: Context,
  ) {
    this.scopes = context.variable();
    this.savepoints = new Savepoints(context.variable());
  }

  install(): void {
    const db = this.database();
    const begin = (this.begin = db.transaction.bind(db) as Begin);
    const transaction: Begin = (given) => {
      if (!given) return begin();
      const body = this.savepoints.isInside ? this.withUndoableCallbacks(given) : given;
      const scope = this.scopes.get();
      if (scope?.owned.open && db.inTransaction()) return this.nest(scope, body);
      return begin(db.inTransaction() ? body : (handle) => this.drainAfter(handle, body));
    };
    db.transaction = transaction as Database['transaction'];
  }

  /** The transaction of the running code, unless that is over. */
  async current(): Promise<Transaction | undefined> {
    const trx = await this.ambient();
    return trx && !trx.isCompleted() ? trx : undefined;
  }

  /**
   * Runs `work` in the caller's transaction, which then does not end before `work` does, or else in
   * a new one.
   */
  run<T>(work: (trx: Transaction, owned: boolean) => Promise<T>): Promise<T> {
    return this.database().inTransaction() ? this.join(work) : this.own(work);
  }

  noteWrite(): void {
    const standIn = this.scopes.get()?.standIn;
    if (standIn) standIn.wrote = true;
  }

  private async join<T>(work: (trx: Transaction, owned: boolean) => Promise<T>): Promise<T> {
    const trx = await this.ambient();
    if (!trx) return this.own(work);
    if (this.closing.has(trx)) {
      await trx.executionPromise.catch(() => undefined);
      return this.own(work);
    }
    const result = work(trx, false);
    const running = this.running.get(trx);
    const forget = (): unknown => running?.delete(done);
    const done: Promise<unknown> = result.then(forget, forget);
    running?.add(done);
    return await result;
  }

  /** Strapi would otherwise send the webhooks of a write that a savepoint has undone. */
  private withUndoableCallbacks(body: Body): Body {
    return (handle) =>
      body({
        ...handle,
        onCommit: (callback) => handle.onCommit(this.savepoints.unlessUndone(callback)),
      });
  }

  private async ambient(): Promise<Transaction | undefined> {
    if (!this.begin || !this.database().inTransaction()) return undefined;
    return ((await this.begin()) as { get: () => Transaction }).get();
  }

  private own<T>(work: (trx: Transaction, owned: boolean) => Promise<T>): Promise<T> {
    return this.begin?.(async (handle) => {
      const owned: Owned = { handle, open: true };
      try {
        const result = await this.scopes.run({ owned }, () =>
          this.drainAfter(handle, () => work(handle.trx, true)),
        );
        if (owned.failure) throw owned.failure.error;
        return result;
      } finally {
        owned.open = false;
      }
    }) as Promise<T>;
  }

  /**
   * Strapi gives a nested transaction a context that outlives the commit, so work that a lifecycle
   * starts and does not await would fail, only because Ripple is there. This opens no new context.
   */
  private async nest(scope: Scope, body: Body): Promise<unknown> {
    const { owned } = scope;
    const nothing = (): Promise<void> => Promise.resolve();
    const handle = { ...owned.handle, commit: nothing, rollback: nothing };
    if (scope.standIn) return body(handle);

    // Its failure would have undone its writes. Half a write must not be committed, even if the
    // middleware around it catches the error.
    const standIn = { wrote: false };
    const fail = (error: unknown): void => {
      if (standIn.wrote) owned.failure ??= { error };
    };
    handle.rollback = () => {
      fail(
        new Error(
          'A transaction in a document middleware was rolled back, so the whole write was.',
        ),
      );
      return nothing();
    };
    try {
      return await this.scopes.run({ owned, standIn }, () => body(handle));
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  /** A write that nobody awaits would otherwise run on past the comparison, unseen. */
  private async drainAfter(handle: Handle, body: Body): Promise<unknown> {
    const running = new Set<Promise<unknown>>();
    this.running.set(handle.trx, running);
    try {
      return await body(handle);
    } finally {
      while (running.size > 0) await Promise.all(running);
      this.closing.add(handle.trx);
    }
  }
}
