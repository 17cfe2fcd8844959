import type { Core } from '@strapi/strapi';
import { hostValidationError } from '../../content/host';
import { IndexNotReadyError } from '../../indexes/errors';
import type { Indexes } from '../../indexes/indexes';
import type { Index } from '../../indexes/types';
import { ValidationError } from '../../store/error';
import { group, text } from '../../store/input/expectations';
import type { Context } from '../context';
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
  const data = await index.get(paramsOf(ctx).documentId ?? '', ctx.query);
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
    handler: (ctx: Context) => respond(strapi, indexes, ctx, answer),
  });
  const routes = [route('/indexes/:name', findMany), route('/indexes/:name/:documentId', findOne)];
  strapi.server.routes({ type: 'content-api', prefix: '/ripple', routes } as Core.Router);
}

async function respond(
  strapi: Core.Strapi,
  indexes: Indexes,
  ctx: Context,
  answer: Answer,
): Promise<void> {
  const { name = '' } = paramsOf(ctx);
  const { index, blueprint } = indexes.find(name) ?? {};
  if (!index || blueprint?.maxPageSize === undefined) return void ctx.notFound();
  const auth = strapi.auth as { verify(auth: unknown, config: object): Promise<void> };
  await auth.verify(ctx.state.auth, { scope: [actionOf(name)] });
  try {
    const body = await answer(ctx, index, blueprint.maxPageSize);
    if (body) ctx.body = body;
    else ctx.notFound();
  } catch (error) {
    if (error instanceof ValidationError) {
      throw new (await hostValidationError(strapi))(error.message, { code: error.code });
    }
    if (!(error instanceof IndexNotReadyError)) throw error;
    ctx.status = 503;
    ctx.set('Retry-After', '5');
    ctx.body = {
      data: null,
      error: { status: 503, name: error.name, message: error.message, details: {} },
    };
  }
}

function paramsOf(ctx: Context): { name?: string; documentId?: string } {
  return ctx.params as { name?: string; documentId?: string };
}
