import type { ActivityItem, Affected } from '../../changes/activity/log';
import type { DiffSummary } from '../../changes/activity/summary';
import { firstRoots } from '../../indexes/used-by';
import { pathOf } from '../../indexes/watched-paths';
import { linksOf, SHOWN_ENTRIES, type Look } from './entry-links';
import { offsetOf, PAGE_SIZE, type AdminRequest } from './request';
import type { ActivityView, DiffView, Page } from './responses';
import type { Seen } from './viewer';

const COUNTED_ENTRIES = 200;

export async function activity(request: AdminRequest): Promise<Page<ActivityView>> {
  const { engine, viewer } = request;
  const offset = await offsetOf(request);
  const { recent } = engine.activity;
  const lookAtCauses = await viewer.look(
    recent.flatMap(({ changes }) => changes.map(({ entry }) => entry)),
  );
  const visible = recent.filter(({ changes }) => changes.some(({ entry }) => lookAtCauses(entry)));
  const results: ActivityView[] = [];
  for (const item of visible.slice(offset, offset + PAGE_SIZE)) {
    results.push(await viewOf(request, item, lookAtCauses));
  }
  return { results, total: visible.length };
}

async function viewOf(
  request: AdminRequest,
  item: ActivityItem,
  lookAtCauses: Look,
): Promise<ActivityView> {
  const { viewer } = request;
  const affected = [...item.affected, ...(await reachedByIndexes(request, item))].filter(
    ({ uid, path }) => path !== '' && viewer.mayFollow(uid, path),
  );
  const linked = item.changes.flatMap(({ diffs }) =>
    diffs.flatMap((diff) =>
      diff.kind === 'list' ? [...diff.addedLinks, ...diff.removedLinks] : [],
    ),
  );
  const look = await viewer.look([...linked, ...affected.flatMap(({ entries }) => entries)]);
  const changes = item.changes.flatMap(({ entry, diffs }) => {
    const seen = lookAtCauses(entry);
    return seen
      ? { entry: seen.link, diffs: diffs.flatMap((diff) => diffView(seen, diff, look)) }
      : [];
  });
  return {
    id: item.id,
    at: item.at,
    type: viewer.labelOf(item.uid),
    hasDrafts: viewer.hasDrafts(item.uid),
    eventType: item.eventType,
    action: item.action,
    actor: item.actor && (item.actor.name ?? `${item.actor.type} ${item.actor.id}`),
    changes,
    moreChanges: changes.length === item.changes.length ? item.changeCount - changes.length : 0,
    affected: affected.flatMap(({ uid, path, count, entries }) => {
      const links = linksOf(look, entries);
      const reach = {
        type: viewer.labelOf(uid),
        path,
        count: links.length,
        hasMore: count > entries.length,
      };
      return links.length > 0 ? { ...reach, entries: links.slice(0, SHOWN_ENTRIES) } : [];
    }),
  };
}

/** For paths that only an index watches, by the links as they are now. */
async function reachedByIndexes(
  { engine, indexes }: AdminRequest,
  item: ActivityItem,
): Promise<Affected[]> {
  const found: Affected[] = [];
  for (const touch of item.touches) {
    const { nodes = [], reading } = indexes.find(touch.index)?.blueprint ?? {};
    const node = nodes.find(({ id }) => id === touch.node);
    if (!node?.from || !reading) continue;
    const [uid, path] = [reading.source, pathOf(node)];
    if ([...item.affected, ...found].some((one) => one.uid === uid && one.path === path)) continue;
    const { entries, hasMore } = await firstRoots(
      engine.relay.sql,
      [[node, touch.entries]],
      COUNTED_ENTRIES,
    );
    const indexed = entries.filter(({ status }) => status === reading.status);
    found.push({ uid, path, entries: indexed, count: indexed.length + Number(hasMore) });
  }
  return found;
}

function diffView(seen: Seen, diff: DiffSummary, look: Look): DiffView[] {
  if (!seen.mayRead(diff.path.filter((key) => typeof key === 'string').join('.'))) return [];
  // People count rows from 1.
  const path = diff.path.map((key) => (typeof key === 'number' ? key + 1 : key)).join(' › ');
  if (diff.kind === 'value') return [{ ...diff, path }];
  return [
    {
      ...diff,
      path,
      addedLinks: linksOf(look, diff.addedLinks),
      removedLinks: linksOf(look, diff.removedLinks),
    },
  ];
}
