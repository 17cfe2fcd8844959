import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ifStale } from './if-stale.mjs';
import { runTool } from './run-tool.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

ifStale('dist/.source-hash', ['tsconfig.json', 'strapi-server.ts', 'server'], () => {
  rmSync('dist', { recursive: true, force: true });
  runTool('typescript/bin/tsc');
});
