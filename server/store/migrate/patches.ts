import { readdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Database } from 'better-sqlite3';
import { compare, valid } from 'semver';
import { ValidationError } from '../error';
import { messageOf, named } from '../input/describe';
import { callback, checkArgument, type Expectation } from '../input/expectations';
import { checkSynchronous } from '../input/synchronous';
import { loadModule } from './load-module';

export interface PatchInfo {
  version: string;
  fileName: string;
  filePath: string;
}

export interface PatchModule {
  beforePatch?: (db: Database) => unknown;
  patch: (db: Database) => unknown;
}

export const VERSION: Expectation = {
  expected: 'a semantic version such as "1.2.0"',
  accepts: (version) => typeof version === 'string' && valid(version) !== null,
};

const IS_PATCH = /\.patch\.[cm]?[jt]s$/;
const PATCH_NAME = /^\d{4}-\d\d-\d\d_v(.+)\.patch\.[cm]?js$/;

/** In the order of versions. The date in a name orders nothing, so either way of writing it works. */
export async function listPatches(directory: string): Promise<PatchInfo[]> {
  const fileNames = await readdir(directory).catch((cause: unknown) => {
    throw new ValidationError(`Cannot read the folder of patches: ${messageOf(cause)}`, { cause });
  });
  const patches = fileNames
    .filter((fileName) => IS_PATCH.test(fileName) && !fileName.startsWith('.'))
    .map((fileName) => {
      const version = PATCH_NAME.exec(fileName)?.[1] ?? '';
      if (valid(version)) return { version, fileName, filePath: resolve(directory, fileName) };
      throw new ValidationError(
        `The patch ${named(fileName)} must be named like "2026-01-31_v1.2.0.patch.js".`,
      );
    })
    .sort((a, b) => compare(a.version, b.version));
  patches.forEach(({ version, fileName }, at) => {
    const next = patches[at + 1];
    if (!next || compare(version, next.version) !== 0) return;
    throw new ValidationError(`${named(fileName)} and ${named(next.fileName)} have one version.`);
  });
  return patches;
}

export async function loadPatch({ filePath, fileName }: PatchInfo): Promise<PatchModule> {
  const loaded = (await loadModule(filePath)) as PatchModule & { default?: PatchModule };
  const module = loaded.patch === undefined ? (loaded.default ?? loaded) : loaded;
  checkSynchronous(`The export "patch" of ${named(fileName)}`, module.patch);
  if (module.beforePatch !== undefined) {
    checkArgument(`The export "beforePatch" of ${named(fileName)}`, callback, module.beforePatch);
  }
  return module;
}
