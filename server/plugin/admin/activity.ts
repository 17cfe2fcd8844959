import { uniq, uniqBy } from 'lodash';
import type { ActivityItem, Affected } from '../../changes/activity/log';
import type { DiffSummary, Target } from '../../changes/activity/summary';
import { firstRoots, pathOf, usedBy, watchedPaths } from '../../indexes/used-by';
import { validateQuery } from '../../rules/requests';
import * as v from '../../validate';
import { offsetOf, PAGE_SIZE, type AdminRequest } from './request';
import type { ActivityView, DiffView, EntryLink, Page, Reach } from './responses';
import type { Seen } from './viewer';

const SHOWN_ENTRIES = 20;
const COUNTED_ENTRIES = 200;

type Look = (target: Target) => Seen | undefined;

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

export function reachedTypes({ engine, indexes }: AdminRequest): string[] {
  const ends = watchedPaths(engine, indexes).flatMap((path) => path.ends);
  return uniq(ends.filter(({ from }) => from).map(({ uid }) => uid));
}

export async function usage({
  ctx,
  engine,
  indexes,
  viewer,
}: AdminRequest): Promise<Reach[] | undefined> {
  const schema = v.object({
    uid: v.string(),
    documentId: v.string(),
    locale: v.optional(v.string()),
    status: v.optional(v.oneOf(['draft', 'published'] as const)),
  });
  const { uid, ...query } = await validateQuery(ctx, schema);
  if (!engine.catalog.contentTypeUids.includes(uid)) return void ctx.notFound();
  const own: Target = {
    uid,
    id: 0,
    documentId: query.documentId,
    locale: engine.catalog.model(uid).localized ? (query.locale ?? null) : null,
    status: query.status ?? 'draft',
  };
  if (!(await viewer.look([own]))(own)) return void ctx.forbidden();
  const reaches: Reach[] = [];
  for (const found of await usedBy(engine, indexes, uid, query)) {
    const targets = found.entries.map((entry) => ({ uid: found.uid, ...entry }));
    const links = linksOf(await viewer.look(targets), targets);
    const { path, hasMore } = found;
    if (links.length === 0 || !viewer.mayFollow(found.uid, path)) continue;
    reaches.push({
      type: viewer.labelOf(found.uid),
      path,
      count: links.length,
      hasMore,
      entries: links.slice(0, SHOWN_ENTRIES),
    });
  }
  return reaches;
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

/** One link for the draft and the published version together. */
export function linksOf(look: Look, targets: readonly Target[]): EntryLink[] {
  const links = targets.flatMap((target) => look(target)?.link ?? []);
  return uniqBy(links, ({ uid, documentId, locale }) => `${uid} ${documentId} ${locale}`);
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
