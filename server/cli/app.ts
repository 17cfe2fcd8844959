import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Core } from '@strapi/strapi';
import { engineOf } from '../changes/engine';
import { GUEST_KEY } from '../plugin/lifecycle';

interface StrapiModule {
  compileStrapi(): Promise<object>;
  createStrapi(options: object): Core.Strapi;
}

/**
 * Loads the project in the current folder, whose `bootstrap` has the definitions. It does not
 * listen, and takes no deliveries.
 */
export async function withApp<T>(work: (strapi: Core.Strapi) => Promise<T>): Promise<T> {
  const host = strapiOfProject();
  const strapi = host.createStrapi(await host.compileStrapi());
  strapi.log.level = 'warn';
  strapi.config.set(GUEST_KEY, true);
  await strapi.load();
  try {
    // The server runs the app's scheduled jobs.
    strapi.cron.stop();
    engineOf(strapi);
    return await work(strapi);
  } finally {
    await strapi.destroy();
  }
}

function strapiOfProject(): StrapiModule {
  const requireHere = createRequire(join(process.cwd(), 'package.json'));
  try {
    const { dependencies } = requireHere('./package.json') as {
      dependencies: Record<string, string>;
    };
    if (dependencies['@strapi/strapi']) return requireHere('@strapi/strapi') as StrapiModule;
  } catch (cause) {
    if (!(cause instanceof TypeError) && (cause as { code?: string }).code !== 'MODULE_NOT_FOUND')
      throw cause;
  }
  throw new Error(
    'Run this in the root folder of a Strapi project: its package.json depends on @strapi/strapi, which is installed.',
  );
}
