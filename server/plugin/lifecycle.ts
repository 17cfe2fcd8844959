import type { Core } from '@strapi/strapi';
import { Engine, engineOf } from '../changes/engine';
import { DataFolder } from '../content/data-folder';
import { declareLinkIndexes } from '../content/link-indexes';
import { Catalog } from '../content/model';
import { hasSnapshotIsolation } from '../content/stale-snapshot';
import { Tables } from '../content/tables';
import { Indexes } from '../indexes/indexes';
import { declareTables } from '../journal/tables';
import { within } from '../journal/within';
import { Enforcer } from '../rules/enforcer';
import { messageOf } from '../store/input/describe';
import { addAdminRoutes, registerPermissions } from './admin/routes';
import type { FullConfig } from './config';
import { declareGrantedActions } from './rest/permissions';
import { serveIndexes } from './rest/routes';
import { Settings } from './settings';

/** Set in Strapi's configuration by the command line. */
export const GUEST_KEY = 'ripple.guest';

const DRAIN_MS = 8000;
const STOP_MS = 2000;

export function register({ strapi }: { strapi: Core.Strapi }): void {
  const { linkIndexes, maxDepth, directory, ...tuning } =
    strapi.config.get<FullConfig>('plugin::ripple');
  const engine = Engine.install(strapi, maxDepth, tuning);
  engine.relay.isGuest = strapi.config.get(GUEST_KEY, false);
  const settings = Settings.install(strapi, engine.relay);
  const enforcer = Enforcer.install(strapi, engine);
  const indexes = Indexes.install(strapi, engine);
  DataFolder.install(strapi, directory);
  declareTables(strapi);
  serveIndexes(strapi, indexes);
  addAdminRoutes(strapi);
  onSchemaSync(strapi, 'beforeSync', () => {
    if (linkIndexes) declareLinkIndexes(new Tables(strapi.db, new Catalog(strapi)));
  });
  onSchemaSync(strapi, 'afterSync', async () => {
    enforcer.start();
    await engine.start();
    await settings.load();
    await declareGrantedActions(strapi);
  });
}

function onSchemaSync(strapi: Core.Strapi, phase: string, handler: () => unknown): void {
  const hook = strapi.hook(`strapi::content-types.${phase}`) as {
    register(run: () => unknown): void;
  };
  hook.register(handler);
}

export async function bootstrap({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  await registerPermissions(strapi);
  const { relay } = engineOf(strapi);
  relay.start();
  if (await hasSnapshotIsolation(relay.sql)) {
    strapi.log.warn(
      '[ripple] MariaDB has innodb_snapshot_isolation on, so of two overlapping writes to an entry one fails. Turn it off.',
    );
  }
}

/** Lets listeners finish while the database is still there. Indexes catch up at the next start. */
export async function destroy({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  const engine = engineOf(strapi);
  const warn = (what: string) => (error: unknown) =>
    void strapi.log.warn(`[ripple] Shutting down ${what}: ${messageOf(error)}`);
  await within(DRAIN_MS, engine.drain()).catch(warn('with listeners still running'));
  await within(STOP_MS, engine.relay.stop()).catch(warn('with work under way'));
  Indexes.of(strapi).close();
  DataFolder.of(strapi).close();
}
