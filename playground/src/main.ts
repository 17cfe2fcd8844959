import path from 'node:path';
import { createStrapi } from '@strapi/strapi';
import { runDemo } from './demo';
import { seed } from './seed';

async function main(): Promise<void> {
  const distDir = path.resolve(__dirname, '..');
  const strapi = await createStrapi({ appDir: path.dirname(distDir), distDir }).load();
  await seed(strapi);
  await runDemo(strapi);
  if (process.argv.includes('--once')) process.exit(0);
  await strapi.start();
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
