import { uniq } from 'lodash';
import { idOf, splitId } from '../../journal/names';
import { validateBody } from '../../rules/requests';
import * as v from '../../validate';
import { Settings, SETTINGS_FORM } from '../settings';
import type { AdminRequest } from './request';
import type { SettingsView } from './responses';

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
      sink ? [idOf('index', name), idOf('sink', name)] : idOf('index', name),
    ),
    ...engine.registry.registrations.flatMap(({ subscription, watch }) =>
      watch.settings.durable ? idOf('listener', subscription.name) : [],
    ),
    // So that what is no longer registered here can still be resumed.
    ...engine.relay.paused,
  ];
  return uniq(ids).map((id) => ({ id, ...splitId(id), paused: engine.relay.isPaused(id) }));
}
