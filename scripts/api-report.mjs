// Writes the reports in api/. With --check, it fails instead if they are out of date.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
// Strapi's own two are not for programs.
const entries = Object.entries(exports)
  .filter(([name, { types }]) => types && !name.startsWith('./strapi-'))
  .map(([name, { types }]) => [name.slice(2).replaceAll('/', '-') || 'main', resolve(types)]);
const scratch = mkdtempSync(join(tmpdir(), 'ripple-api-'));
const silent = { default: { logLevel: 'none' } };

const configs = entries.map(([reportFileName, mainEntryPointFilePath]) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve(),
      mainEntryPointFilePath,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'node16',
            target: 'es2022',
            types: ['node'],
            strict: true,
            skipLibCheck: true,
          },
          files: entries.map(([, file]) => file),
        },
      },
      apiReport: {
        enabled: true,
        reportFileName,
        reportFolder: resolve('api'),
        reportTempFolder: scratch,
        // A type that only a signature names is as binding as one that is exported.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  }),
);

const compilerState = CompilerState.create(configs[0]);
const localBuild = !process.argv.includes('--check');
const outdated = configs.filter((config) => {
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  const { apiReportChanged } = Extractor.invoke(config, {
    compilerState,
    localBuild,
    messageCallback,
  });
  return apiReportChanged && !localBuild;
});
if (outdated.length > 0) {
  console.error(
    'The public API has changed. If nothing breaks, run `npm run api` and commit api/.',
  );
  process.exitCode = 1;
  for (const [name] of entries) {
    const files = [join('api', `${name}.api.md`), join(scratch, `${name}.api.md`)];
    spawnSync('git', ['--no-pager', 'diff', '--no-index', ...files], { stdio: 'inherit' });
  }
}
rmSync(scratch, { recursive: true });
