import type { Database, Options } from 'better-sqlite3';

/** Loads the driver only now, so that a program that brings its own handle never does. */
export function openDatabase(file: string, options?: Options): Database {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const Driver = require('better-sqlite3') as new (file: string, options?: Options) => Database;
  return new Driver(file, options);
}
