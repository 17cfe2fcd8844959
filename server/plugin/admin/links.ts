import { validateBody, validateQuery } from '../../rules/requests';
import { isObject } from '../../store/input/expectations';
import * as v from '../../validate';
import { linksOf } from './entry-links';
import { linkSetsOf, type LinkSet } from './link-sets';
import { PAGE, PAGE_SIZE, type AdminRequest } from './request';
import type { LinkSetView, LinkView, Page } from './responses';

const DEAD = ['failed', 'refused'] as const;
const SHOWN_ENTRIES = 10;
const SHOWN_CHARACTERS = 200;

export function listLinkSets({ strapi, viewer }: AdminRequest): Promise<LinkSetView[]> {
  return Promise.all(
    [...linkSetsOf(strapi)].map(async ([name, set]) => ({
      name,
      type: viewer.labelOf(set.blueprint.reading.source),
      field: set.field,
      readable: (await viewer.localesOf(set.blueprint)) === '*',
      total: (await set.list({ limit: 1 })).total,
      dead: (await set.list({ outcome: DEAD, limit: 1 })).total,
      ...set.state(),
    })),
  );
}

export async function listLinks(request: AdminRequest): Promise<Page<LinkView> | undefined> {
  const { ctx, viewer } = request;
  const set = setOf(request);
  if (!set) return void ctx.notFound();
  if ((await viewer.localesOf(set.blueprint)) !== '*') return void ctx.forbidden();
  const { page, dead } = await validateQuery(
    ctx,
    v.object({ page: PAGE, dead: v.optional(v.boolean()) }),
  );
  const found = await set.list({
    outcome: dead ? DEAD : undefined,
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  });
  const results: LinkView[] = [];
  for (const { url, outcome, data, error, visitedAt } of found.results) {
    const targets = (await set.usedBy(url)).map((entry) => ({
      ...entry,
      id: 0,
      uid: set.blueprint.reading.source,
    }));
    const users = linksOf(await viewer.look(targets), targets);
    const text =
      error ??
      (isObject(data) && typeof data.title === 'string'
        ? data.title
        : data === null
          ? ''
          : JSON.stringify(data));
    const summary = text.slice(0, SHOWN_CHARACTERS);
    results.push({
      url,
      outcome,
      summary,
      visitedAt,
      usedBy: users.slice(0, SHOWN_ENTRIES),
      hasMore: users.length > SHOWN_ENTRIES,
    });
  }
  return { results, total: found.total };
}

/** Answers at once. A failure shows in the set's state. */
export async function refreshLinks(request: AdminRequest): Promise<object | undefined> {
  const set = setOf(request);
  if (!set) return void request.ctx.notFound();
  const { url } = await validateBody(request.ctx, v.object({ url: v.optional(v.string()) }));
  set.refresh(url).catch(() => undefined);
  return {};
}

function setOf({ strapi, ctx }: AdminRequest): LinkSet | undefined {
  return linkSetsOf(strapi).get(ctx.params.name ?? '');
}
