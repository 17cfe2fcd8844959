import type { Consumer } from '../../journal/courier';
import { within } from '../../journal/within';
import type { Outcome } from '../outcome';
import { resendParcel, sinkOf, type SinkOrder } from '../tracking/feeds';
import { affectedKeys } from '../tracking/walk';
import type { IndexRecord, Sink } from '../types';
import type { IndexContext } from './context';

const ORDERS_PER_CALL = 100;

/** Reads from Strapi and not from the local copy, which may be behind, or still being built. */
export function sinkConsumer({ blueprint, reader, relay }: IndexContext, sink: Sink): Consumer {
  const call = (work: () => unknown): Promise<unknown> =>
    within(relay.tuning.timeoutSeconds * 1000, Promise.resolve().then(work));

  async function send(outcomes: readonly Outcome[]): Promise<void> {
    const records = outcomes.flatMap(({ record }) => record ?? []);
    const gone = outcomes.filter(({ record }) => !record).map(({ key }) => key);
    if (gone.length > 0) await call(() => sink.remove(gone));
    // Through JSON, so that the sink gets exactly what the index stores.
    if (records.length > 0)
      await call(() => sink.upsert(JSON.parse(JSON.stringify(records)) as IndexRecord[]));
  }

  return {
    name: sinkOf(blueprint.name),
    batchSize: ORDERS_PER_CALL,
    edition: { signature: blueprint.contentSignature, restart: resendParcel(blueprint.name) },
    async handle(deliveries) {
      const orders = deliveries.map(({ body }) => body as SinkOrder);
      const touches = orders.filter((order) => order.type === 'touch');
      for await (const keys of affectedKeys(relay.sql, blueprint, touches)) {
        await send(await reader.byKeys(keys));
      }
      const starts = orders.flatMap((order) => (order.type === 'resend' ? order.after : []));
      if (starts.length === 0) return;
      // One batch per delivery, so that a resend goes on after a crash and holds up no change.
      const { outcomes, last } = await reader.allAfter(Math.min(...starts));
      await send(outcomes);
      if (last === undefined) return;
      await relay.announce([resendParcel(blueprint.name, last)]);
      relay.chainedWrites += 1;
    },
  };
}
