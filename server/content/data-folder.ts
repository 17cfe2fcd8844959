import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Core } from '@strapi/strapi';
import { JsonTableDb } from '../store/json-table-db';

const CONTAINER_KEY = 'ripple.data';

/** The folder in which one Strapi instance keeps Ripple's files, and those that are open. */
export class DataFolder {
  private readonly stores = new Map<string, JsonTableDb>();
  private isClosed = false;

  /** @throws If the web server would serve the folder, or a build would empty it. */
  static install(strapi: Core.Strapi, directory: string): void {
    const { app, dist, static: served } = strapi.dirs;
    const path = resolve(app.root, directory);
    strapi.add(CONTAINER_KEY, new DataFolder(path));
    const unfit = [
      served.public,
      join(dist.root, 'build'),
      ...(dist.root === app.root ? [] : [dist.root]),
    ];
    const around = unfit.find((folder) => contains(realPath(folder), realPath(path)));
    if (around !== undefined) {
      throw new Error(
        `Ripple's "directory" must not be inside "${around}", whose files are served or replaced by a build.`,
      );
    }
  }

  static of(strapi: Core.Strapi): DataFolder {
    return strapi.get<DataFolder>(CONTAINER_KEY);
  }

  private constructor(private readonly path: string) {}

  /** @returns The folder's path. */
  create(): string {
    if (this.isClosed) throw new Error('Strapi has shut down, and the store with it.');
    const isNew = mkdirSync(this.path, { recursive: true }) !== undefined;
    if (isNew) writeFileSync(join(this.path, '.gitignore'), '*\n');
    return this.path;
  }

  /** `strapi develop` ignores files named `*.db*`, wherever they are. */
  open(name: string): JsonTableDb {
    const known = this.stores.get(name);
    if (known?.db.open) return known;
    const store = JsonTableDb.open(join(this.create(), `${name}.db`));
    this.stores.set(name, store);
    return store;
  }

  close(): void {
    this.isClosed = true;
    for (const store of this.stores.values()) store.close();
  }
}

/** Follows links as far as the path exists. */
function realPath(path: string): string {
  if (existsSync(path) || dirname(path) === path) return realpathSync(path);
  return join(realPath(dirname(path)), basename(path));
}

function contains(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
