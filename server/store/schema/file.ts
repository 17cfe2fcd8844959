import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database } from 'better-sqlite3';
import { JsonTableError } from '../error';
import { messageOf } from '../input/describe';
import * as is from '../input/expectations';
import { sqliteCodeOf } from '../sql/functions';
import { openDatabase } from '../sql/open';
import { hasCatalog } from './catalog';

export interface OpenOptions {
  readonly?: boolean;
  /** Keep other processes out until it is closed. Reads then need no system calls. */
  exclusive?: boolean;
  /** How long a write waits for another process's, in milliseconds. @default 30000 */
  timeout?: number;
}

const OPTIONS = is.group<OpenOptions>({
  readonly: is.flag,
  exclusive: is.flag,
  timeout: is.wholeNumber(0, 2 ** 31 - 1),
});

export function openFile(file: string, options: OpenOptions = {}): Database {
  is.checkArgument('The file', is.text, file);
  is.checkOptions(OPTIONS, options);
  const { readonly = false, timeout = 30_000 } = options;
  let db: Database | undefined;
  try {
    if (file !== ':memory:' && !readonly) mkdirSync(dirname(file), { recursive: true });
    db = openDatabase(file, { readonly, timeout });
    if (options.exclusive)
      db.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA mmap_size = ${2 ** 30}`);
    // First of all, since even a change of journal mode writes to the file.
    hasCatalog(db);
    if (!readonly) useWal(db, Date.now() + timeout);
    db.pragma('synchronous = NORMAL');
    db.pragma('foreign_keys = ON');
    return db;
  } catch (cause) {
    db?.close();
    if (cause instanceof JsonTableError) throw cause;
    throw new JsonTableError(`Cannot open the store "${file}": ${messageOf(cause)}.`, { cause });
  }
}

/** SQLite does not wait for this lock when several processes open a new file at once. */
function useWal(db: Database, deadline: number): void {
  for (;;) {
    try {
      db.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (!sqliteCodeOf(error).startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1 + Math.random() * 10);
    }
  }
}
