import { ValidationError } from '../error';
import * as is from '../input/expectations';
import type { Table } from '../table';
import { hasId } from '../write/ids';
import { upsert } from '../write/keys';
import { create, createWithId } from '../write/mutations';
import type { ImportOptions, ImportReport, ImportSource } from './report';
import type { Piece } from './splitter';
import { Staging } from './staging';

const OPTIONS = is.group<ImportOptions>({
  existing: is.oneOf('report', 'replace'),
  strict: is.flag,
  format: is.oneOf('ndjson', 'array'),
  encoding: is.text,
  maxLineBytes: is.wholeNumber(1, 256 * 1024 * 1024),
});

const OWN_OBJECTS = { areDisposable: true };

const SOURCE: is.Expectation = {
  expected: 'the path of a file, or a stream',
  accepts: (source) => is.isText(source) || Symbol.asyncIterator in Object(source),
};

/** Reads all sources, then stores them in one transaction, so that they may link to each other. */
export async function importSources(
  sources: readonly (readonly [Table, ImportSource])[],
  options: ImportOptions = {},
): Promise<ImportReport[]> {
  is.checkOptions(OPTIONS, options);
  const tables = sources.map(([table, source]) => {
    is.checkArgument('The source', SOURCE, source);
    table.ensureReady();
    return table;
  });
  const staged: [Table, Staging][] = [];
  try {
    for (const [table, source] of sources) {
      const staging = new Staging(options);
      staged.push([table, staging]);
      await staging.read(source);
    }
    tables[0]?.write(() => {
      for (const { connection, name } of tables) connection.transactions.inFlux.add(name);
      for (const [table, staging] of staged) {
        for (const batch of staging.batches()) store(table, staging, batch, options);
      }
    });
    return staged.map(([, { report }]) => report);
  } finally {
    for (const [, staging] of staged) staging.close();
  }
}

/** A batch that fails is rolled back, and tried again line by line. */
function store(
  table: Table,
  staging: Staging,
  batch: readonly Piece[],
  options: ImportOptions,
): void {
  const entries = batch.map(({ text }) => JSON.parse(text) as is.Fields);
  try {
    let replaced = 0;
    if (options.existing === 'replace') ({ replaced } = upsert(table, entries, {}, OWN_OBJECTS));
    else if (entries.some(hasId)) createWithId(table, entries);
    else create(table, entries, OWN_OBJECTS);
    staging.report.replaced += replaced;
    staging.report.inserted += entries.length - replaced;
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    if (batch.length === 1) staging.reject(batch[0] as Piece, error);
    else for (const piece of batch) store(table, staging, [piece], options);
  }
}
