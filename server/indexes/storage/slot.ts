import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Database } from 'better-sqlite3';
import { sqliteCodeOf } from '../../store/sql/functions';
import { openDatabase } from '../../store/sql/open';
import { removeFile } from './copy';
import { isDamage } from './damage';

/**
 * A folder for this process's copies. Processes that share the app's folder take one each: the
 * first that is free, so that a restart finds its files. The system drops the lock of a dead one.
 */
export class Slot {
  private held: { path: string; lock: Database | undefined } | undefined;

  /** @param mayVisit Use the first folder even if another process holds it, for reading only. */
  constructor(
    private readonly createFolder: () => string,
    private readonly mayVisit: boolean,
  ) {}

  get isVisiting(): boolean {
    return this.mayVisit && (this.held ??= this.take()).lock === undefined;
  }

  /** `strapi develop` ignores files named `*.db*`. */
  fileOf(index: string, kind: 'live' | 'next'): string {
    this.held ??= this.take();
    mkdirSync(this.held.path, { recursive: true });
    return join(this.held.path, `${index}.${kind}.db`);
  }

  close(): void {
    this.held?.lock?.close();
    this.held = undefined;
  }

  private take(): { path: string; lock: Database | undefined } {
    for (let number = 0; ; number += 1) {
      const path = join(this.createFolder(), 'indexes', String(number));
      mkdirSync(path, { recursive: true });
      const lock = tryLock(join(path, 'lock.db'));
      if (lock || this.mayVisit) return { path, lock };
    }
  }
}

function tryLock(file: string, mayReplace = true): Database | undefined {
  const lock = openDatabase(file, { timeout: 0 });
  try {
    lock.exec('BEGIN EXCLUSIVE');
    return lock;
  } catch (error) {
    lock.close();
    if (sqliteCodeOf(error).startsWith('SQLITE_BUSY')) return undefined;
    if (!isDamage(error) || !mayReplace) throw error;
    removeFile(file);
    return tryLock(file, false);
  }
}
