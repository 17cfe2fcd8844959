// Builds what the playground lacks, then runs it.
import { randomBytes } from 'node:crypto';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ifStale } from './if-stale.mjs';
import { runTool } from './run-tool.mjs';

const unknown = process.argv.slice(2).find((argument) => argument !== '--once');
if (unknown) {
  console.error(`Unknown argument "${unknown}". Usage: npm start [-- --once]`);
  process.exit(2);
}

process.chdir(fileURLToPath(new URL('../playground', import.meta.url)));
process.env.STRAPI_TELEMETRY_DISABLED = 'true';

if (!existsSync('.env')) {
  // prettier-ignore
  const secrets = ['APP_KEYS', 'ADMIN_JWT_SECRET', 'API_TOKEN_SALT', 'TRANSFER_TOKEN_SALT', 'JWT_SECRET', 'ENCRYPTION_KEY'];
  const lines = secrets.map((name) => `${name}=${randomBytes(32).toString('base64url')}\n`);
  writeFileSync('.env', lines.join(''), { mode: 0o600 });
}

if (!process.argv.includes('--once')) {
  ifStale('dist/build/.source-hash', ['package.json', 'src/admin', '../admin'], () => {
    console.log('Building the admin panel. This is done once, and takes about a minute.');
    runTool('@strapi/strapi/bin/strapi.js', ['build', '--silent'], { NODE_ENV: 'production' });
  });
}

ifStale('dist/src/.source-hash', ['tsconfig.json', 'config', 'src'], () => {
  for (const folder of ['dist/src', 'dist/config'])
    rmSync(folder, { recursive: true, force: true });
  runTool('typescript/bin/tsc');
});

await import('../playground/dist/src/main.js');
