import type { Core } from '@strapi/strapi';
import { mapKeys } from 'lodash';
import { currentStrapi } from '../content/host';
import { json, object, safeParseAsync, type Mode, type ParseOptions } from '../validate';
import { internalsOf, type AnySchema, type InferOutput } from '../validate/core/schema';
import { isRecord } from '../validate/core/type-faults';
import { toStrapiError } from './refusal';

/** The parts of Koa's context that validation reads. */
export interface RequestContext {
  readonly query: unknown;
  readonly request: object;
  is(...types: string[]): string | false | null;
}

export interface BodyOptions extends ParseOptions {
  /** Whether the value is under the body's key `data`. By default, if that is its only key. */
  envelope?: boolean;
}

/**
 * Gives the request's parsed body, or throws the error that Strapi answers with 400.
 *
 * @example
 * const { stars } = await validateBody(ctx, v.object({ stars: v.number() }));
 */
export async function validateBody<S extends AnySchema>(
  ctx: RequestContext,
  schema: S,
  { envelope, ...options }: BodyOptions = {},
): Promise<InferOutput<S>> {
  const { body = {}, files } = ctx.request as { body?: unknown; files?: object };
  let mode: Mode = ctx.is('urlencoded', 'multipart') ? 'form' : 'json';
  let value = body;
  if (envelope ?? isEnvelope(body, schema)) {
    value = isRecord(body) ? body.data : undefined;
    // A form can carry the JSON in one field, beside its files.
    if (mode === 'form' && typeof value === 'string') {
      value = (
        (await validate(ctx, object({ data: json() }), { data: value }, {})) as { data: unknown }
      ).data;
      mode = 'json';
    }
  }
  if (files && isRecord(value))
    value = { ...value, ...mapKeys(files, (_, name) => name.replace(/^files\./, '')) };
  return validate(ctx, schema, value, { mode, ...options });
}

/** Like `validateBody`, for the query string, in string mode. */
export function validateQuery<S extends AnySchema>(
  ctx: RequestContext,
  schema: S,
  options?: ParseOptions,
): Promise<InferOutput<S>> {
  return validate(ctx, schema, ctx.query, { mode: 'string', ...options });
}

/**
 * A route middleware. It leaves the request as it is, and puts the parsed values in
 * `ctx.state.valid.body` and `ctx.state.valid.query`.
 */
export function validateRequest(
  schemas: { body?: AnySchema; query?: AnySchema },
  options?: BodyOptions,
): Core.MiddlewareHandler {
  const { body, query, ...others } = schemas;
  if ((!body && !query) || Object.keys(others).length > 0) {
    throw new TypeError('validateRequest() takes { body }, { query } or both, each a schema.');
  }
  for (const schema of [body, query]) if (schema) internalsOf(schema);
  return async (ctx, next) => {
    const state = ctx.state as { valid?: object };
    state.valid = {
      ...state.valid,
      ...(query && { query: await validateQuery(ctx, query, options) }),
      ...(body && { body: await validateBody(ctx, body, options) }),
    };
    await next();
  };
}

function isEnvelope(body: unknown, schema: AnySchema): boolean {
  const { shape } = schema as { shape?: object };
  return isRecord(body) && Object.keys(body).join() === 'data' && !(shape && 'data' in shape);
}

async function validate<S extends AnySchema>(
  ctx: RequestContext,
  schema: S,
  input: unknown,
  options: ParseOptions,
): Promise<InferOutput<S>> {
  const result = await safeParseAsync(schema, input, { context: ctx, ...options });
  if (result.valid) return result.value;
  throw await toStrapiError(currentStrapi(), result.issues);
}
