import type { Core } from '@strapi/strapi';
import { engineOf } from '../changes/engine';
import type { Drift, Index, IndexStatus } from '../indexes/types';
import { countDeliveries } from '../journal/deliveries';
import { idOf } from '../journal/names';
import { ripple } from '../plugin/service';
import { table, withProgress, type Result } from './output';

const LISTED_KEYS = 10;

export async function status(strapi: Core.Strapi): Promise<Result> {
  const { relay } = engineOf(strapi);
  const indexes = await Promise.all(
    ripple(strapi)
      .indexes()
      .map((index) => index.status()),
  );
  const deliveries = {
    waiting: await countDeliveries(relay.access, { state: 'waiting' }),
    parked: await countDeliveries(relay.access, { state: 'parked' }),
  };
  const listeners = ripple(strapi)
    .listeners()
    .map(({ name, uid, paths }) => ({ name, uid, paths }));
  const paused = [...relay.paused];
  const stateOf = ({ name, ready, outdated }: IndexStatus): string => {
    if (relay.isPaused(idOf('index', name))) return 'paused';
    return ready ? (outdated ? 'outdated' : 'ready') : 'not built';
  };
  const rows = indexes.map((one) => [
    one.name,
    stateOf(one),
    one.records,
    one.failed,
    one.lag,
    `${(one.bytes / 2 ** 20).toFixed(1)} MB`,
  ]);
  return {
    data: { indexes, deliveries, listeners, paused },
    lines: [
      ...(rows.length > 0
        ? table([['Index', 'State', 'Records', 'Failed', 'Lag', 'Size'], ...rows])
        : ['No index is defined.']),
      ...indexes.flatMap(({ name, error }) => (error ? `${name}: ${error}` : [])),
      '',
      `Listeners: ${listeners.map(({ name }) => name).join(', ') || 'none'}`,
      `Deliveries: ${deliveries.waiting} waiting, ${deliveries.parked} parked`,
      ...(paused.length > 0 ? [`Paused: ${paused.join(', ')}`] : []),
    ],
  };
}

export async function verify(
  strapi: Core.Strapi,
  name: string | undefined,
  repair: boolean,
): Promise<Result> {
  const drifts: Record<string, Drift | null> = {};
  const lines: string[] = [];
  let hasDrift = false;
  for (const index of chosen(strapi, name)) {
    if (name === undefined && engineOf(strapi).relay.isPaused(idOf('index', index.name))) {
      drifts[index.name] = null;
      lines.push(`${index.name}: paused, and not verified`);
      continue;
    }
    const drift = await withProgress(`Verifying ${index.name}`, (onProgress) =>
      index.verify({ repair, onProgress }),
    );
    drifts[index.name] = drift;
    const kinds = (['missing', 'stale', 'orphaned'] as const).filter(
      (kind) => drift[kind].length > 0,
    );
    hasDrift ||= kinds.length > 0;
    const counts = kinds.map((kind) => `${drift[kind].length} ${kind}`).join(', ');
    lines.push(`${index.name}: ${counts || 'no drift'}${counts && repair ? '; repaired' : ''}`);
    for (const kind of kinds) {
      for (const { documentId, locale } of drift[kind].slice(0, LISTED_KEYS))
        lines.push(`  ${kind} ${documentId} ${locale ?? ''}`.trimEnd());
    }
  }
  return {
    data: drifts,
    lines,
    isBad: (hasDrift && !repair) || Object.values(drifts).includes(null),
  };
}

export async function rebuild(strapi: Core.Strapi, name: string | undefined): Promise<Result> {
  const statuses: IndexStatus[] = [];
  for (const index of chosen(strapi, name)) {
    await withProgress(`Rebuilding ${index.name}`, (onProgress) =>
      index.rebuild({ everywhere: true, onProgress }),
    );
    statuses.push(await index.status());
  }
  return {
    data: statuses,
    lines: statuses.map(
      (one) => `${one.name}: rebuilt, ${one.records} records, ${one.failed} failed`,
    ),
  };
}

export async function retry(
  strapi: Core.Strapi,
  consumer: string | undefined,
  ids: string[] | undefined,
): Promise<Result> {
  if (consumer !== undefined && !/^(listener|sink):/.test(consumer)) {
    throw new Error(`Name the consumer as "listener:${consumer}" or "sink:${consumer}".`);
  }
  const retried = await ripple(strapi).deliveries.retry({ consumer, ids });
  return {
    data: { retried },
    lines: [
      retried === 0
        ? 'No failed delivery matches.'
        : `${retried} failed deliveries are due again. The server delivers those that are not paused.`,
    ],
  };
}

function chosen(strapi: Core.Strapi, name: string | undefined): Index[] {
  const indexes = name === undefined ? ripple(strapi).indexes() : [ripple(strapi).getIndex(name)];
  if (indexes.length === 0) throw new Error('The app defines no index.');
  return indexes;
}
