import { countDeliveries } from '../../journal/deliveries';
import { validateBody } from '../../rules/requests';
import * as v from '../../validate';
import { deliveriesOf } from '../deliveries';
import { offsetOf, PAGE_SIZE, type AdminRequest } from './request';
import type { DeliveryView, Page } from './responses';

const IDS = v.pipe(v.array(v.pipe(v.string(), v.nonEmpty())), v.minLength(1), v.maxLength(1000));

export async function listDeliveries(request: AdminRequest): Promise<Page<DeliveryView>> {
  const found = await deliveriesOf(request.engine).list({
    offset: await offsetOf(request),
    limit: PAGE_SIZE,
  });
  return {
    results: found.map(({ id, consumer, state, attempts, createdAt, error }) => {
      return { id, consumer, state, attempts, createdAt: createdAt.toISOString(), error };
    }),
    total: await countDeliveries(request.engine.relay.access, {}),
  };
}

/** Without ids, all that have failed. */
export async function retry({ ctx, engine }: AdminRequest): Promise<{ count: number }> {
  const { ids } = await validateBody(
    ctx,
    v.object({ ids: v.optional(IDS) }, { unknownKeys: 'reject' }),
  );
  return { count: await deliveriesOf(engine).retry({ ids }) };
}

export async function discard({ ctx, engine }: AdminRequest): Promise<{ count: number }> {
  const { ids } = await validateBody(ctx, v.object({ ids: IDS }));
  return { count: await deliveriesOf(engine).discard({ ids }) };
}
