import type { Core } from '@strapi/strapi';
import { hostValidationError } from '../content/host';
import { IndexNotReadyError } from '../indexes/errors';
import { ValidationError } from '../store/error';

type Refusal = (message?: string) => void;

/** Koa's context, with the parts that Strapi adds and this plugin uses. */
export type Context = Parameters<Core.MiddlewareHandler>[0] & {
  params: Record<string, string | undefined>;
  notFound: Refusal;
  forbidden: Refusal;
  conflict: Refusal;
};

/** A route's handler. `answer` gives the body, or nothing if it has refused the request. */
export function answering(
  strapi: Core.Strapi,
  answer: (ctx: Context) => unknown,
): Core.MiddlewareHandler {
  return async (ctx) => {
    try {
      const body = await answer(ctx as Context);
      if (body !== undefined) ctx.body = body;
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
  };
}
