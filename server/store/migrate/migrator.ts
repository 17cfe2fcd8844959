import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Database } from 'better-sqlite3';
import { gt, lte } from 'semver';
import { JsonTableError, ValidationError } from '../error';
import { messageOf, named } from '../input/describe';
import * as is from '../input/expectations';
import { settledResult } from '../input/synchronous';
import { ensureCatalog, hasCatalog } from '../schema/catalog';
import { Connection } from '../sql/connection';
import { explainViolation } from '../sql/foreign-keys';
import { listPatches, loadPatch, VERSION, type PatchInfo, type PatchModule } from './patches';

export interface MigratorOptions {
  /** @default false */
  printStatus?: boolean;
  /** Lets a patch break links on its way. They must be whole when it ends. @default true */
  disableForeignKeyConstraints?: boolean;
  /** Where to copy the database before the first patch. */
  backupDirPath?: string;
}

const OPTIONS = is.group<MigratorOptions>({
  printStatus: is.flag,
  disableForeignKeyConstraints: is.flag,
  backupDirPath: is.text,
});
const PATCHES: is.Expectation = {
  expected: 'a list from getPatches',
  accepts: (patches) =>
    Array.isArray(patches) &&
    patches.every(
      (patch) => is.isObject(patch) && is.isText(patch.filePath) && VERSION.accepts(patch.version),
    ),
};

/**
 * Applies patch files named like `2026-01-31_v1.2.0.patch.js`, each in a transaction of its own.
 *
 * @example
 * const migrator = new DatabaseMigrator(db, 'patches');
 * await migrator.applyPatches(await migrator.getPatches());
 */
export class DatabaseMigrator {
  readonly #connection: Connection;
  readonly #directory: string;
  readonly #options: MigratorOptions;

  constructor(db: Database, patchDir: string, options: MigratorOptions = {}) {
    is.checkArgument('The folder of patches', is.text, patchDir);
    is.checkOptions(OPTIONS, options);
    this.#connection = Connection.of(db);
    this.#directory = patchDir;
    this.#options = { ...options };
  }

  /** The version of the last patch applied, which is recorded in that patch's transaction. */
  getCurrentVersion(): string {
    const sql = "SELECT value FROM _ripple_meta WHERE key = 'patch'";
    return (
      (hasCatalog(this.#connection.db) && this.#connection.column<string>(sql).get()) || '0.0.0'
    );
  }

  /** The patches above `currentVersion`, up to and including `maxVersion`, in order. */
  async getPatches(
    currentVersion = this.getCurrentVersion(),
    maxVersion?: string,
  ): Promise<PatchInfo[]> {
    is.checkArgument('The current version', VERSION, currentVersion);
    if (maxVersion !== undefined) is.checkArgument('The highest version', VERSION, maxVersion);
    return (await listPatches(this.#directory)).filter(
      ({ version }) => gt(version, currentVersion) && lte(version, maxVersion ?? version),
    );
  }

  /** Stops at the first that fails, and undoes that one. `onApplied` follows each commit. */
  async applyPatches(
    patches: readonly PatchInfo[],
    onApplied?: (info: PatchInfo) => unknown,
  ): Promise<void> {
    is.checkArgument('The patches', PATCHES, patches);
    if (onApplied !== undefined) is.checkArgument('The callback', is.callback, onApplied);
    const { db } = this.#connection;
    if (db.inTransaction) throw new JsonTableError('Patches cannot be applied in a transaction.');
    // All are loaded first, so that a broken file stops the run before anything has changed.
    const modules: PatchModule[] = [];
    for (const info of patches) modules.push(await blaming(info, () => loadPatch(info)));
    if (patches.length > 0) await this.#backUp();
    for (const [at, info] of patches.entries()) {
      const module = modules[at] as PatchModule;
      await blaming(info, async () => {
        await module.beforePatch?.(db);
        this.#apply(info, module);
      });
      this.#print(`Applied ${info.fileName}`);
      await onApplied?.(info);
    }
  }

  #apply({ version }: PatchInfo, module: PatchModule): void {
    const connection = this.#connection;
    const { db } = connection;
    const lifts =
      this.#options.disableForeignKeyConstraints !== false && connection.enforcesForeignKeys;
    const violations = (): number =>
      connection.column<number>('SELECT count(*) FROM pragma_foreign_key_check').get() ?? 0;
    if (lifts) db.pragma('foreign_keys = OFF');
    try {
      connection.transactions.write(() => {
        if (lte(version, this.getCurrentVersion())) {
          throw new JsonTableError(
            `The database is at version ${this.getCurrentVersion()} already. Another process may be applying patches.`,
          );
        }
        const before = lifts ? violations() : 0;
        settledResult('The function "patch"', module.patch(db));
        if (lifts && violations() > before) {
          throw explainViolation(db) ?? new ValidationError('It breaks a foreign key.');
        }
        ensureCatalog(connection);
        connection.statement("REPLACE INTO _ripple_meta VALUES ('patch', ?)").run(version);
      });
    } finally {
      if (lifts) db.pragma('foreign_keys = ON');
    }
  }

  async #backUp(): Promise<void> {
    const { backupDirPath } = this.#options;
    if (backupDirPath === undefined) return;
    const { db } = this.#connection;
    await mkdir(backupDirPath, { recursive: true });
    const time = new Date().toISOString().replace(/[:.]/g, '-');
    const file = join(backupDirPath, `${time}_${db.memory ? 'memory.db' : basename(db.name)}`);
    await db.backup(file);
    this.#print(`Saved a backup as ${file}`);
  }

  #print(status: string): void {
    if (this.#options.printStatus) console.log(status);
  }
}

async function blaming<T>({ fileName }: PatchInfo, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    const message = `The patch ${named(fileName)} was not applied: ${messageOf(cause)}`;
    if (cause instanceof ValidationError)
      throw new ValidationError(message, { code: cause.code, cause });
    throw new JsonTableError(message, { cause });
  }
}
