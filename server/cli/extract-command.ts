import { existsSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import type { ExtractionProgress } from '../extract/batch/web-extractor';
import { withProgress, type Result } from './output';

interface Flags {
  urls: string;
  destination: string;
  rules?: string;
  concurrency?: number;
  screenshot: boolean;
  pageTimeout?: number;
  headless?: boolean;
  useIdForScreenshotName?: boolean;
  debug?: boolean;
  browser?: string;
}

function toFlag(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw new InvalidArgumentError('Give true or false.');
}

export function addExtractCommand(program: Command, show: (result: Result) => Promise<void>): void {
  program
    .command('extract')
    .description('visit a list of URLs and save what rules extract; needs no Strapi project')
    .helpOption('--help')
    .requiredOption('-u, --urls <file>', 'a URL on each line, plain or as JSON')
    .requiredOption(
      '-d, --destination <directory>',
      "gets a new folder; an earlier run's folder is added to",
    )
    .option('-r, --rules <directory>', 'default: ./rules if it exists, or else the preview rule')
    .option('-c, --concurrency <integer>', 'pages at a time; default: 15', Number)
    .option('-n, --no-screenshot', 'take no screenshots')
    .option(
      '-t, --page-timeout <integer>',
      'milliseconds for a page to load; default: 90000',
      Number,
    )
    .option('-h, --headless [boolean]', 'default: true', toFlag)
    .option('-i, --use-id-for-screenshot-name', 'name screenshots by id instead of URL')
    .option('-x, --debug', 'print errors with their stacks')
    .option('--browser <file>', 'the path of Chromium')
    .action(async (flags: Flags) => show(await extract(flags)));
}

async function extract(flags: Flags): Promise<Result> {
  const { WebExtractor } = await import('../extract/batch/web-extractor.js');
  WebExtractor.debug(flags.debug ?? false);
  const rules = flags.rules ?? (existsSync('rules') ? 'rules' : undefined);
  const extractor = new WebExtractor(flags.urls, rules, flags.destination, {
    maxConcurrency: flags.concurrency,
    pageTimeoutMs: flags.pageTimeout,
    headless: flags.headless,
    useIdForScreenshotName: flags.useIdForScreenshotName,
    output: { screenshot: flags.screenshot },
    executablePath: flags.browser,
  });
  let last: ExtractionProgress | undefined;
  await withProgress('Extracting', (onProgress) =>
    extractor.execute((progress) =>
      onProgress({ done: (last = progress).completed, total: progress.total }),
    ),
  );
  const { matched, unmatched, failed, directory } = last as ExtractionProgress;
  return {
    data: last,
    lines: [`${matched} matched, ${unmatched} unmatched and ${failed} failed. See ${directory}`],
  };
}
