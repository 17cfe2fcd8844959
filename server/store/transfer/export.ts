import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { checkArgument, text } from '../input/expectations';
import { project, projects } from '../json/projection';
import { checkScan } from '../query/options';
import { scan } from '../query/scan';
import type { Table } from '../table';
import type { ScanOptions } from '../types/queries';

export function exportStream(table: Table, options: ScanOptions): Readable {
  checkScan(options);
  const chunks = scan<string>(table, options, 'json');
  const projected = (lines: string[]): string[] => {
    const entries = lines.map((json): unknown => JSON.parse(json));
    project(table, entries, options);
    return entries.map((entry) => JSON.stringify(entry));
  };
  async function* buffers(): AsyncGenerator<Buffer> {
    for (const chunk of chunks) {
      yield Buffer.from(`${(projects(options) ? projected(chunk) : chunk).join('\n')}\n`);
      // A reader that never waits would otherwise keep the event loop to itself.
      await nextTurn();
    }
  }
  return Readable.from(buffers(), { objectMode: false });
}

/** Writes beside the file and then replaces it, so that a failure leaves an earlier export whole. */
export async function exportFile(table: Table, file: string, options: ScanOptions): Promise<void> {
  checkArgument('The file', text, file);
  const stream = exportStream(table, options);
  await mkdir(dirname(file), { recursive: true });
  const partial = `${file}.${randomUUID().slice(0, 8)}.partial`;
  try {
    await pipeline(stream, createWriteStream(partial, { flush: true }));
    await rename(partial, file);
  } finally {
    await rm(partial, { force: true });
  }
}
