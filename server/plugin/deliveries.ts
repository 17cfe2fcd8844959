import type { Engine } from '../changes/engine';
import {
  discardDeliveries,
  listDeliveries,
  retryDeliveries,
  type DeliveryFilter,
  type DeliveryInfo,
} from '../journal/deliveries';
import * as is from '../store/input/expectations';

/** The queue of durable listeners and sinks, which all instances share. */
export interface Deliveries {
  /** Oldest first; by default the first 100. */
  list: (filter?: DeliveryFilter & { offset?: number; limit?: number }) => Promise<DeliveryInfo[]>;
  /** Makes those that have failed due now, with all their attempts again. @returns How many. */
  retry: (filter?: DeliveryFilter) => Promise<number>;
  /** Deletes them undelivered. @returns How many. */
  discard: (filter: DeliveryFilter) => Promise<number>;
}

const MAX_IDS = 1000;
const FILTER: Record<keyof DeliveryFilter, is.Expectation> = {
  ids: {
    expected: `a list of up to ${MAX_IDS} event ids`,
    accepts: (ids) => is.isTextList(ids) && (ids as unknown[]).length <= MAX_IDS,
  },
  consumer: is.text,
  state: is.oneOf('waiting', 'parked'),
};
const WHICH = is.required(is.group(FILTER));
const PAGE = is.group({ ...FILTER, offset: is.wholeNumber(0), limit: is.wholeNumber(1, 10_000) });

export function deliveriesOf(engine: Engine): Deliveries {
  const { relay } = engine;
  return {
    list: (filter = {}) =>
      engine.outsideTransaction('list', async () => {
        is.checkOptions(PAGE, filter);
        await relay.settle({ deliveries: false, followers: false });
        return listDeliveries(relay.access, filter, filter);
      }),
    retry: (filter = {}) =>
      engine.outsideTransaction('retry', async () => {
        is.checkOptions(WHICH, filter);
        return retryDeliveries(relay.access, filter).finally(() => relay.wake());
      }),
    discard: (filter) =>
      engine.outsideTransaction('discard', async () => {
        is.checkOptions(WHICH, filter);
        if (Object.values(filter).every((value) => value === undefined)) {
          throw new TypeError('Say what to discard, with "ids", "consumer" or "state".');
        }
        return discardDeliveries(relay.access, filter);
      }),
  };
}
