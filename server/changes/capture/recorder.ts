import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { failAfterLoss } from '../../content/lost-transaction';
import { Sql, type Transaction } from '../../content/sql';
import { isOutgoing, type Note } from '../../journal/notes';
import { reportOf, type ActivityLog } from '../activity/log';
import { Walker, type Node } from '../affected';
import type { Chain, Delivery, Dispatcher } from '../delivery';
import { buildAfterEvents } from '../event-builder';
import { ChangeSet, findOrigins, type Origin } from '../origins';
import type { Plan } from '../plan';
import type { Registration } from '../registry';
import type { Outlet } from '../tracker';
import { Baseline } from './baseline';
import { compareWithBaseline, completeStatesFor } from './compare';
import type { Exposure } from './exposure';
import { Readbacks } from './readbacks';
import type { Write } from './write';

const RETRY_DELAYS_MS = [50, 500, 2000];

interface Findings {
  readonly changes: ChangeSet;
  readonly origins: ReadonlyMap<Registration, readonly Origin[]>;
  readonly notes: readonly Note[];
  /** Set if the walk has been done in the transaction. */
  readonly walked: Delivery[] | undefined;
  /** Set if the transaction has written to the journal. */
  readonly afterCommit: (() => Promise<void>) | undefined;
}

/** Follows one transaction from its first watched write to the listeners. */
export class Recorder {
  readonly sql: Sql;
  readonly baseline: Baseline;
  /** Settles when the affected entries have been found. */
  traced: Promise<unknown> = Promise.resolve();
  /** Settles when the listeners have run. */
  delivered: Promise<unknown> = Promise.resolve();
  /** Whether the owner of the transaction waits for these two. */
  isAwaited = false;
  private readonly chain: Chain | undefined;
  private readonly checkNotLost: (() => void) | undefined;
  private saving: Promise<unknown> = Promise.resolve();

  constructor(
    trx: Transaction,
    readonly plan: Plan,
    private readonly dispatcher: Dispatcher,
    private readonly outlet: Outlet,
    private readonly activity: ActivityLog,
  ) {
    this.sql = new Sql(plan.tables, trx);
    this.baseline = new Baseline(this.sql, plan, new Readbacks(trx, plan));
    this.chain = dispatcher.chain;
    this.checkNotLost = this.sql.dialect === 'mysql' ? failAfterLoss(trx) : undefined;
    // Every commit comes through here, whoever owns the transaction.
    const ending = trx as { commit: (value?: unknown) => PromiseLike<unknown> };
    const { commit } = ending;
    ending.commit = (value) => this.commit(trx, () => commit.call(trx, value));
  }

  /** Writes in one transaction may run side by side, but none starts before its state is saved. */
  save(write: Write, ids: readonly number[], exposure: Exposure): Promise<void> {
    return this.inTurn(() => this.baseline.save(write, ids, exposure));
  }

  /** Runs `work` while no state is being saved. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.saving.then(work);
    this.saving = result.catch(() => undefined);
    return result;
  }

  private async commit(trx: Transaction, commit: () => PromiseLike<unknown>): Promise<void> {
    let findings: Findings;
    try {
      this.checkNotLost?.();
      findings = await this.inspect();
    } catch (error) {
      // Better no write than one that nobody hears of.
      await trx.rollback();
      throw error;
    }
    if (findings.origins.size === 0 && !findings.afterCommit) return void (await commit());

    const committed = (async () => {
      await commit();
      // Knex's commit resolves even when it fails; only this promise tells.
      await trx.executionPromise;
    })();
    const deliveries = committed.then(() => this.trace(findings));
    this.traced = deliveries;
    const delivered = deliveries.then(
      (found) => this.dispatcher.deliverAfter(found, this.chain),
      () => undefined,
    );
    this.delivered = this.dispatcher.track(delivered, this.chain);
    await committed;
    // The caller's next write must not get ahead of the walk. If the caller waits anyway, Strapi's
    // commit callbacks can use the time that the walk spends on the server.
    await (this.isAwaited ? Promise.race([deliveries, nextTurn()]) : deliveries);
  }

  private async inspect(): Promise<Findings> {
    const changes = new ChangeSet(await compareWithBaseline(this.sql, this.baseline));
    const origins = new Map<Registration, Origin[]>();
    for (const registration of this.plan.after) {
      const found = findOrigins(registration.watch, changes);
      if (found.length > 0) origins.set(registration, found);
    }
    const { sql, chain } = this;
    const { shapes, trackers } = this.plan;
    for (const [{ watch }, found] of origins) await completeStatesFor(sql, watch, found, shapes);
    const noted: Note[][] = [];
    for (const tracker of trackers) noted.push(await tracker.note(changes, { sql, chain, shapes }));
    const notes = noted.flat();
    if (origins.size > 0 || notes.some(isOutgoing)) this.dispatcher.checkDepth(chain);
    const afterCommit = notes.length > 0 ? await this.outlet.write(sql, notes, chain) : undefined;
    // With one writer at a time nothing overlaps, and afterwards the walk would queue for the connection.
    const walked = sql.dialect === 'sqlite' ? await this.walkNow(changes, origins) : undefined;
    return { changes, origins, notes, afterCommit, walked };
  }

  private async walkNow(changes: ChangeSet, origins: Findings['origins']): Promise<Delivery[]> {
    const walker = new Walker(this.sql, changes);
    const deliveries: Delivery[][] = [];
    for (const [registration, found] of origins)
      deliveries.push(deliveriesOf(registration, await walker.walk(registration.watch, found)));
    return deliveries.flat();
  }

  /**
   * Runs after the commit. Before it, a link that another transaction adds meanwhile would be unseen
   * here while that transaction's listeners still read the old content.
   */
  private async walkAfterwards({ changes, origins }: Findings): Promise<Delivery[]> {
    const { tables } = this.plan;
    const walker = new Walker(new Sql(tables, tables.db.connection), changes);
    const deliveries: Delivery[][] = [];
    for (const [registration, found] of origins) {
      const { watch, subscription } = registration;
      try {
        deliveries.push(
          deliveriesOf(registration, await withRetries(() => walker.walk(watch, found))),
        );
      } catch (error) {
        subscription.errors += 1;
        const lost = `A committed change was not delivered to "${subscription.name}" under "${watch.path}"`;
        this.dispatcher.logError(lost, error);
      }
    }
    return deliveries.flat();
  }

  private async trace(findings: Findings): Promise<Delivery[]> {
    const { changes, notes, afterCommit, walked } = findings;
    if (afterCommit) await afterCommit();
    const deliveries = walked ?? (await this.walkAfterwards(findings));
    const reports = deliveries.map(({ watch, event }) => reportOf({ uid: watch.uid, event }));
    this.activity.add({ changes: changes.all, shapes: this.plan.shapes, reports, notes });
    return deliveries;
  }
}

function deliveriesOf(
  { subscription, watch }: Registration,
  nodes: ReadonlyMap<Origin, Node>,
): Delivery[] {
  return buildAfterEvents(watch, nodes).map((event) => ({ subscription, watch, event }));
}

async function withRetries<T>(work: () => Promise<T>): Promise<T> {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return await work();
    } catch {
      await sleep(delay);
    }
  }
  return work();
}
