import { uniq } from 'lodash';
import type { Target } from '../../changes/activity/summary';
import { usedBy } from '../../indexes/used-by';
import { watchedPaths } from '../../indexes/watched-paths';
import { validateQuery } from '../../rules/requests';
import * as v from '../../validate';
import { linksOf, SHOWN_ENTRIES } from './entry-links';
import type { AdminRequest } from './request';
import type { Reach } from './responses';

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
