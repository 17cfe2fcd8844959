import type { Core } from '@strapi/strapi';
import { engineOf } from '../../changes/engine';
import { Indexes } from '../../indexes/indexes';
import { answering, type Context } from '../context';
import { activity } from './activity';
import * as deliveries from './deliveries';
import * as indexes from './indexes';
import { listLinks, listLinkSets, refreshLinks } from './links';
import { overview } from './overview';
import type { AdminRequest } from './request';
import { pause, saveSettings, showSettings } from './settings';
import { reachedTypes, usage } from './used-by';
import { Viewer } from './viewer';

const PERMISSIONS = {
  read: 'See listeners, activity, indexes and deliveries',
  operate: 'Verify, repair, rebuild, retry and discard',
  settings: 'Change settings, pause and resume',
};

type Handler = (request: AdminRequest) => unknown;

const ROUTES: [method: string, path: string, permission: keyof typeof PERMISSIONS, Handler][] = [
  ['GET', '/overview', 'read', overview],
  ['GET', '/activity', 'read', activity],
  ['GET', '/used-by', 'read', usage],
  ['GET', '/used-by/types', 'read', reachedTypes],
  ['GET', '/indexes', 'read', indexes.listIndexes],
  ['GET', '/indexes/:name/records', 'read', indexes.records],
  ['GET', '/indexes/:name/failures', 'read', indexes.failures],
  ['GET', '/indexes/:name/export', 'read', indexes.download],
  ['POST', '/indexes/:name/job', 'operate', indexes.start],
  ['DELETE', '/indexes/:name/job', 'operate', indexes.cancel],
  ['GET', '/deliveries', 'read', deliveries.listDeliveries],
  ['POST', '/deliveries/retry', 'operate', deliveries.retry],
  ['POST', '/deliveries/discard', 'operate', deliveries.discard],
  ['GET', '/links', 'read', listLinkSets],
  ['GET', '/links/:name', 'read', listLinks],
  ['POST', '/links/:name/refresh', 'operate', refreshLinks],
  ['GET', '/settings', 'read', showSettings],
  ['PUT', '/settings', 'settings', saveSettings],
  ['PUT', '/paused', 'settings', pause],
];

export function addAdminRoutes(strapi: Core.Strapi): void {
  const routes = ROUTES.map(([method, path, permission, handle]) => ({
    method,
    path,
    info: { pluginName: 'ripple' },
    config: {
      policies: [
        'admin::isAuthenticatedAdmin',
        { name: 'admin::hasPermissions', config: { actions: [`plugin::ripple.${permission}`] } },
      ],
    },
    handler: answering(strapi, (ctx: Context) => {
      const engine = engineOf(strapi);
      const viewer = new Viewer(strapi, engine.catalog, ctx);
      return handle({ ctx, strapi, engine, viewer, indexes: Indexes.of(strapi) });
    }),
  }));
  strapi.server.routes({ type: 'admin', prefix: '/ripple', routes } as Core.Router);
}

export async function registerPermissions(strapi: Core.Strapi): Promise<void> {
  const { actionProvider } = strapi.service('admin::permission') as {
    actionProvider: { registerMany(actions: object[]): Promise<unknown> };
  };
  await actionProvider.registerMany(
    Object.entries(PERMISSIONS).map(([uid, displayName]) => {
      return { section: 'plugins', pluginName: 'ripple', uid, displayName };
    }),
  );
}
