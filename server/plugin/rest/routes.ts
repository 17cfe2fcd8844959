import type { Core } from '@strapi/strapi';
import type { Indexes } from '../../indexes/indexes';
import type { Index } from '../../indexes/types';
import { group, text } from '../../store/input/expectations';
import { answering, type Context } from '../context';
import { actionOf, declareAction } from './permissions';
import { checkParameters, parseQuery } from './query';

const FACET_VALUES = 100;
const ONE = group({ locale: text });

type Answer = (ctx: Context, index: Index, maxPageSize: number) => Promise<object | undefined>;

const findMany: Answer = async (ctx, index, maxPageSize) => {
  const { query, facets } = parseQuery(ctx.query, maxPageSize);
  const { results, pagination } = await index.find(query);
  if (facets.length === 0) return { data: results, meta: { pagination } };
  const { filters, search, locale } = query;
  const counts = await index.facets(facets, { filters, search, locale, limit: FACET_VALUES });
  return { data: results, meta: { pagination, facets: counts } };
};

const findOne: Answer = async (ctx, index) => {
  checkParameters(ONE, ctx.query);
  const data = await index.get(ctx.params.documentId ?? '', ctx.query);
  return data ? { data, meta: {} } : undefined;
};

/** One route for all indexes, because they are defined after Strapi has collected its routes. */
export function serveIndexes(strapi: Core.Strapi, indexes: Indexes): void {
  indexes.observers.push(({ blueprint }) => {
    if (blueprint.maxPageSize !== undefined) declareAction(strapi, blueprint.name);
  });
  const route = (path: string, answer: Answer): Core.RouteInput => ({
    method: 'GET',
    path,
    info: { pluginName: 'ripple' },
    // Strapi finds out who is asking; the handler knows which permission that takes.
    config: { auth: { scope: [] } },
    handler: answering(strapi, (ctx) => respond(strapi, indexes, ctx, answer)),
  });
  const routes = [route('/indexes/:name', findMany), route('/indexes/:name/:documentId', findOne)];
  strapi.server.routes({ type: 'content-api', prefix: '/ripple', routes } as Core.Router);
}

async function respond(
  strapi: Core.Strapi,
  indexes: Indexes,
  ctx: Context,
  answer: Answer,
): Promise<object | undefined> {
  const { name = '' } = ctx.params;
  const { index, blueprint } = indexes.find(name) ?? {};
  if (!index || blueprint?.maxPageSize === undefined) return void ctx.notFound();
  const auth = strapi.auth as { verify(auth: unknown, config: object): Promise<void> };
  await auth.verify(ctx.state.auth, { scope: [actionOf(name)] });
  return (await answer(ctx, index, blueprint.maxPageSize)) ?? void ctx.notFound();
}
