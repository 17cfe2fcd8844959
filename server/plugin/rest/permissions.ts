import type { Core } from '@strapi/strapi';

const PREFIX = 'plugin::ripple.index-';
const GRANTS = ['plugin::users-permissions.permission', 'admin::api-token-permission'];

/** It ends in `find`, so read-only tokens have it, as they have for every content type. */
export function actionOf(index: string): string {
  return `${PREFIX}${index}.find`;
}

/**
 * Strapi deletes grants of actions that it does not know, and does so before the app's bootstrap
 * has defined any index. So the actions that have been granted are declared ahead of that.
 */
export async function declareGrantedActions(strapi: Core.Strapi): Promise<void> {
  for (const uid of GRANTS.filter((one) => strapi.db.metadata.has(one))) {
    const where = { action: { $startsWith: PREFIX } };
    const grants = (await strapi.db.query(uid).findMany({ select: ['action'], where })) as {
      action: string;
    }[];
    for (const { action } of grants)
      addController(strapi, action.slice(PREFIX.length).replace(/\.find$/, ''));
  }
}

/** Makes an index a permission of its own, on the pages for roles and for API tokens. */
export function declareAction(strapi: Core.Strapi, index: string): void {
  addController(strapi, index);
  const { action: provider } = strapi.contentAPI.permissions.providers;
  const uid = actionOf(index);
  if (provider.has(uid)) return;
  // Strapi takes actions only while it loads, but an index can be defined at any time.
  const { isLoaded } = strapi;
  strapi.isLoaded = false;
  const details = { api: 'plugin::ripple', controller: `index-${index}`, action: 'find', uid };
  provider.register(uid, details).catch((error: unknown) => strapi.log.error(error));
  strapi.isLoaded = isLoaded;
}

/** Strapi lists permissions by the controller actions that are marked as the Content API's. */
function addController(strapi: Core.Strapi, index: string): void {
  const find = Object.assign(() => undefined, { [Symbol.for('__type__')]: ['content-api'] });
  strapi
    .get<{ set(uid: string, controller: object): void }>('controllers')
    .set(PREFIX + index, { find });
}
