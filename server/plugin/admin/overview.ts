import { sumBy, uniq, uniqBy } from 'lodash';
import { watchedPaths } from '../../indexes/watched-paths';
import { countDeliveries } from '../../journal/deliveries';
import { Enforcer } from '../../rules/enforcer';
import type { AdminRequest } from './request';
import type { Overview } from './responses';

export async function overview({
  strapi,
  engine,
  indexes,
  viewer,
}: AdminRequest): Promise<Overview> {
  const { access } = engine.relay;
  const statuses = await Promise.all(indexes.all.map(({ index }) => index.status()));
  const subscriptions = uniq(engine.registry.registrations.map(({ subscription }) => subscription));
  const paths = watchedPaths(engine, indexes);
  const nodes = paths.flatMap(({ ends }) => ends);
  const links = nodes.flatMap(({ uid, from }) => {
    const label = from?.route?.map(({ field }) => field.name).join('.') ?? 'localizations';
    return from ? { from: from.parent.uid, to: uid, label } : [];
  });
  return {
    health: {
      indexesNotReady: statuses.filter(({ ready }) => !ready).length,
      indexErrors: statuses.filter(({ error }) => error !== null).length,
      failedEntries: sumBy(statuses, 'failed'),
      waiting: await countDeliveries(access, { state: 'waiting' }),
      parked: await countDeliveries(access, { state: 'parked' }),
      listenerErrors: sumBy(subscriptions, 'errors'),
    },
    types: uniq(nodes.map(({ uid }) => uid)).map((uid) => ({
      uid,
      label: viewer.labelOf(uid),
      isWatched: paths.some((path) => path.uid === uid),
    })),
    links: uniqBy(links, (link) => JSON.stringify(link)),
    listeners: subscriptions.map(({ name, uid, watches, calls, errors, totalMs, maxMs }) => ({
      name,
      type: viewer.labelOf(uid),
      paths: [...watches.keys()],
      durable: [...watches.values()].some(({ settings }) => settings.durable),
      calls,
      errors,
      meanMs: calls > 0 ? totalMs / calls : null,
      maxMs: calls > 0 ? maxMs : null,
    })),
    rules: Enforcer.of(strapi).ruleSets.map(([uid, { on, checks, refusals }]) => {
      return { type: viewer.labelOf(uid), on, checks: [...checks], refusals };
    }),
  };
}
