import { setTimeout as sleep } from 'node:timers/promises';
import type { Core } from '@strapi/strapi';
import { Engine, engineOf } from '../changes/engine';
import { DataFolder } from '../content/data-folder';
import { declareLinkIndexes } from '../content/link-indexes';
import { Catalog } from '../content/model';
import { Tables } from '../content/tables';
import { Enforcer } from '../rules/enforcer';
import type { RippleConfig } from './config';

const SHUTDOWN_WAIT_MS = 10_000;

export function register({ strapi }: { strapi: Core.Strapi }): void {
  const { linkIndexes, maxDepth, directory } = strapi.config.get<RippleConfig>('plugin::ripple');
  const engine = Engine.install(strapi, maxDepth);
  const enforcer = Enforcer.install(strapi, engine);
  DataFolder.install(strapi, directory);
  onSchemaSync(strapi, 'beforeSync', () => {
    if (linkIndexes) declareLinkIndexes(new Tables(strapi.db, new Catalog(strapi)));
  });
  onSchemaSync(strapi, 'afterSync', () => {
    enforcer.start();
    engine.start();
  });
}

function onSchemaSync(strapi: Core.Strapi, phase: string, handler: () => void): void {
  const hook = strapi.hook(`strapi::content-types.${phase}`) as { register(run: () => void): void };
  hook.register(handler);
}

/** Lets running listeners finish while the database is still there. */
export async function destroy({ strapi }: { strapi: Core.Strapi }): Promise<void> {
  const timer = new AbortController();
  const timedOut = sleep(SHUTDOWN_WAIT_MS, true, { signal: timer.signal }).catch(() => false);
  if (await Promise.race([engineOf(strapi).dispatcher.settled(), timedOut])) {
    strapi.log.warn(
      `[ripple] Shutting down with listeners still running after ${SHUTDOWN_WAIT_MS} ms.`,
    );
  }
  timer.abort();
  DataFolder.of(strapi).close();
}
