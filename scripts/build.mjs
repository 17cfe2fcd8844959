import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { ifStale } from './if-stale.mjs';
import { runTool } from './run-tool.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const remove = (...paths) =>
  paths.forEach((path) => rmSync(path, { recursive: true, force: true }));

ifStale(
  'dist/.source-hash',
  ['tsconfig.json', 'tsconfig.bundlers.json', 'strapi-server.ts', 'server'],
  () => {
    remove('dist/server', 'dist/bundlers');
    runTool('typescript/bin/tsc');
    // Bundlers get the validators as modules, to shake out what is unused. Node loads CommonJS for
    // both `require` and `import`, and so has one copy of each class.
    runTool('typescript/bin/tsc', ['-p', 'tsconfig.bundlers.json']);
    writeFileSync('dist/bundlers/package.json', '{ "sideEffects": false }\n');
  },
);

const PLUGIN_TYPE = `{
  register(app: unknown): void;
  bootstrap(app: unknown): void;
  registerTrads(options: { locales: string[] }): Promise<{ data: Record<string, string>; locale: string }[]>;
}`;

ifStale('dist/admin/.source-hash', ['admin', 'scripts/build.mjs'], () => {
  remove('dist/admin');
  const options = {
    entryPoints: ['admin/index.tsx'],
    outdir: 'dist/admin',
    bundle: true,
    packages: 'external',
    target: 'es2020',
  };
  buildSync({ ...options, format: 'esm', splitting: true, outExtension: { '.js': '.mjs' } });
  // In TypeScript's form of CommonJS, whose exports tools can tell without running it.
  const [{ text }] = buildSync({ ...options, format: 'esm', write: false }).outputFiles;
  const ts = createRequire(import.meta.url)('typescript');
  const asCommonJs = { module: 'commonjs', target: 'es2020', esModuleInterop: true };
  writeFileSync('dist/admin/index.js', ts.transpile(text, asCommonJs));
  for (const file of ['index.d.ts', 'index.d.mts']) {
    writeFileSync(
      `dist/admin/${file}`,
      `declare const plugin: ${PLUGIN_TYPE};\nexport default plugin;\n`,
    );
  }
});
