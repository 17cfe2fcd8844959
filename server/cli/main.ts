#!/usr/bin/env node
import type { Core } from '@strapi/strapi';
import { Command, CommanderError, Option } from 'commander';
import { messageOf } from '../store/input/describe';
import type { ImportOptions } from '../store/transfer/report';
import { addExtractCommand } from './extract-command';
import type * as IndexCommands from './index-commands';
import { claimStdout, printable, type Result } from './output';
import type * as StoreCommands from './store-commands';

const EXIT = { finding: 1, failure: 2 };
const write = claimStdout();

const program = new Command('ripple')
  .description("Looks after Ripple's indexes, deliveries and store. Run it in a Strapi project.")
  .option('--json', 'print the result as JSON')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ writeOut: (text) => void write(text).catch(() => undefined) })
  .addHelpText(
    'after',
    '\nExit status: 0 if all is well; 1 for drift or bad lines; 2 if the command failed.',
  )
  .exitOverride();

const wantsJson = (): boolean => program.opts<{ json?: boolean }>().json === true;

async function show(result: Result | undefined): Promise<void> {
  if (!result) return;
  await write(
    `${wantsJson() ? JSON.stringify(result.data) : result.lines.map(printable).join('\n')}\n`,
  );
  if (result.isBad) process.exitCode = EXIT.finding;
}

type Commands = typeof IndexCommands & typeof StoreCommands;

/** Loads them only now, so that `--help` works without Strapi. */
async function inApp(
  work: (commands: Commands, strapi: Core.Strapi) => Promise<Result | undefined>,
): Promise<void> {
  const { withApp } = await import('./app.js');
  await show(
    await withApp(async (strapi) =>
      work(
        { ...(await import('./index-commands.js')), ...(await import('./store-commands.js')) },
        strapi,
      ),
    ),
  );
}

program
  .command('status')
  .description('show indexes, listeners and deliveries')
  .action(() => inApp(({ status }, strapi) => status(strapi)));

program
  .command('verify')
  .description('compare indexes with their entries')
  .argument('[index]', 'default: all')
  .option('--repair', 'mend what differs')
  .action((name: string | undefined, { repair = false }: { repair?: boolean }) =>
    inApp(({ verify }, strapi) => verify(strapi, name, repair)),
  );

program
  .command('rebuild')
  .description('build indexes again, on every instance')
  .argument('[index]', 'default: all')
  .action((name: string | undefined) => inApp(({ rebuild }, strapi) => rebuild(strapi, name)));

program
  .command('retry')
  .description('make parked and failed deliveries due again')
  .argument('[consumer]', 'listener:<name> or sink:<index>; default: all')
  .option('--id <ids...>', 'only these events')
  .action((consumer: string | undefined, { id }: { id?: string[] }) =>
    inApp(({ retry }, strapi) => retry(strapi, consumer, id)),
  );

program
  .command('export')
  .description('write a table of the store as NDJSON')
  .argument('<table>')
  .argument('[file]', 'default: standard output')
  .action((name: string, file: string | undefined) => {
    if (wantsJson() && (file ?? '-') === '-')
      throw new Error('With --json, standard output is for the result. Give a file.');
    return inApp(({ exportTable }, strapi) => exportTable(strapi, name, file, write));
  });

program
  .command('import')
  .description('read NDJSON or a JSON array into a table of the store')
  .argument('<table>')
  .argument('<file>', '"-" for standard input')
  .addOption(
    new Option('--existing <what>', 'for an id or key that is taken').choices([
      'report',
      'replace',
    ]),
  )
  .option('--strict', 'import nothing if any line is bad')
  .option('--encoding <name>', 'if it is neither UTF-8 nor UTF-16')
  .option('--max-line-bytes <number>', 'default: 16 MiB', Number)
  .action((name: string, file: string, options: ImportOptions) =>
    inApp(({ importTable }, strapi) => importTable(strapi, name, file, options)),
  );

addExtractCommand(program, show);

async function main(): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    const isCommander = error instanceof CommanderError;
    process.exitCode = isCommander && error.exitCode === 0 ? 0 : EXIT.failure;
    if (!isCommander) console.error(messageOf(error).split('\n').map(printable).join('\n'));
    if (process.exitCode && wantsJson())
      await write(`${JSON.stringify({ error: messageOf(error) })}\n`);
  }
  // The app may have left timers and connections behind.
  await write('').catch(() => undefined);
  process.exit();
}

void main();
