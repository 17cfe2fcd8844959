import type { Core } from '@strapi/strapi';
import { ripple } from '../plugin/service';
import { didYouMean } from '../store/input/suggest';
import type { JsonTable } from '../store/json-table';
import type { ImportOptions } from '../store/transfer/report';
import { withProgress, type Result } from './output';

const LISTED_ERRORS = 20;

export async function exportTable(
  strapi: Core.Strapi,
  name: string,
  file: string | undefined,
  write: (chunk: Buffer) => Promise<void>,
): Promise<Result | undefined> {
  const table = tableNamed(strapi, name);
  if (file === undefined || file === '-') {
    for await (const chunk of table.createExportReadableStream()) await write(chunk as Buffer);
    return undefined;
  }
  const entries = table.countAll();
  await withProgress(`Exporting ${entries} entries`, () => table.exportToJsonFile(file));
  return {
    data: { table: name, file, entries },
    lines: [`Exported ${entries} entries to ${file}.`],
  };
}

export async function importTable(
  strapi: Core.Strapi,
  name: string,
  file: string,
  options: ImportOptions,
): Promise<Result> {
  const table = tableNamed(strapi, name);
  const report = await withProgress('Importing', () =>
    table.importFromJsonFile(file === '-' ? process.stdin : file, options),
  );
  const { inserted, replaced, blank, bad, errors } = report;
  return {
    data: report,
    isBad: bad > 0,
    lines: [
      `${inserted} inserted, ${replaced} replaced, ${blank} blank and ${bad} bad lines.`,
      ...errors.slice(0, LISTED_ERRORS).map(({ line, message }) => `  Line ${line}: ${message}`),
      ...(bad > LISTED_ERRORS
        ? [`  …and ${bad - LISTED_ERRORS} more. --json lists up to 1000.`]
        : []),
    ],
  };
}

/** As the app's bootstrap has created it, or else as it is in the file. */
function tableNamed(strapi: Core.Strapi, name: string): JsonTable {
  const { store } = ripple(strapi);
  const registered = store.getJsonTable(name);
  if (registered) return registered;
  const names = store.listTables().map((table) => table.name);
  if (names.includes(name)) return store.createJsonTable(name);
  throw new Error(
    `The store has no table "${name}".${didYouMean(name, names) || ' Create it in bootstrap().'}`,
  );
}
