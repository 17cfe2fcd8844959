import type { Core } from '@strapi/strapi';

type Refusal = (message?: string) => void;

/** Koa's context, with the parts that Strapi adds and this plugin uses. */
export type Context = Parameters<Core.MiddlewareHandler>[0] & {
  params: Record<string, string | undefined>;
  notFound: Refusal;
  forbidden: Refusal;
};
