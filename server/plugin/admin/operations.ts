import { uniq } from 'lodash';
import { countDeliveries } from '../../journal/deliveries';
import { validateBody } from '../../rules/requests';
import * as v from '../../validate';
import { deliveriesOf } from '../deliveries';
import { Settings, SETTINGS_FORM } from '../settings';
import { offsetOf, PAGE_SIZE, type AdminRequest } from './request';
import type { DeliveryView, Page, SettingsView } from './responses';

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

export async function showSettings(request: AdminRequest): Promise<SettingsView> {
  const settings = Settings.of(request.strapi);
  await settings.load();
  return { values: settings.values, defaults: settings.defaults, pausable: pausableIn(request) };
}

export async function saveSettings(request: AdminRequest): Promise<SettingsView> {
  await Settings.of(request.strapi).save(await validateBody(request.ctx, SETTINGS_FORM));
  return showSettings(request);
}

export async function pause(request: AdminRequest): Promise<SettingsView> {
  const ids = pausableIn(request).map(({ id }) => id);
  const { id, paused } = await validateBody(
    request.ctx,
    v.object({
      id: v.pipe(
        v.string(),
        v.check((one) => ids.includes(one), 'There is no such index, sink or durable listener'),
      ),
      paused: v.boolean(),
    }),
  );
  await Settings.of(request.strapi).setPaused(id, paused);
  return showSettings(request);
}

function pausableIn({ engine, indexes }: AdminRequest): SettingsView['pausable'] {
  const ids = [
    ...indexes.all.flatMap(({ blueprint: { name, sink } }) =>
      sink ? [`index:${name}`, `sink:${name}`] : `index:${name}`,
    ),
    ...engine.registry.registrations.flatMap(({ subscription, watch }) =>
      watch.settings.durable ? `listener:${subscription.name}` : [],
    ),
    // So that what is no longer registered here can still be resumed.
    ...engine.relay.paused,
  ];
  return uniq(ids).map((id) => {
    const kind = id.slice(0, id.indexOf(':')) as SettingsView['pausable'][number]['kind'];
    return { id, kind, name: id.slice(kind.length + 1), paused: engine.relay.isPaused(id) };
  });
}
