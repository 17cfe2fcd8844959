import type { Core } from '@strapi/strapi';
import type { Engine } from '../../changes/engine';
import type { Indexes } from '../../indexes/indexes';
import { validateQuery } from '../../rules/requests';
import * as v from '../../validate';
import type { Context } from '../context';
import type { Viewer } from './viewer';

export const PAGE_SIZE = 10;

export interface AdminRequest {
  readonly ctx: Context;
  readonly strapi: Core.Strapi;
  readonly engine: Engine;
  readonly indexes: Indexes;
  readonly viewer: Viewer;
}

export const PAGE = v.optional(v.pipe(v.number(), v.integer(), v.min(1), v.max(1_000_000)), 1);

export async function offsetOf({ ctx }: AdminRequest): Promise<number> {
  const { page } = await validateQuery(ctx, v.object({ page: PAGE }));
  return (page - 1) * PAGE_SIZE;
}
