import { rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ifStale } from './if-stale.mjs';
import { runTool } from './run-tool.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

ifStale(
  'dist/.source-hash',
  ['tsconfig.json', 'tsconfig.bundlers.json', 'strapi-server.ts', 'server'],
  () => {
    rmSync('dist', { recursive: true, force: true });
    runTool('typescript/bin/tsc');
    // Bundlers get the validators as modules, to shake out what is unused. Node loads CommonJS for
    // both `require` and `import`, and so has one copy of each class.
    runTool('typescript/bin/tsc', ['-p', 'tsconfig.bundlers.json']);
    writeFileSync('dist/bundlers/package.json', '{ "sideEffects": false }\n');
  },
);
