import { createHash } from 'node:crypto';
import { memoize } from 'lodash';

/** All that the store keeps beside users' tables has a name that starts like this. */
export const RESERVED = '_ripple_';

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** A readable name that needs no quotes. SQLite ignores case, so a digest keeps names apart. */
export function sqlName(name: string, distinction = name): string {
  return `${name.slice(0, 30).replace(/\W/g, '_')}_${digest(distinction)}`;
}

export const columnOf: (field: string) => string = memoize(
  (field: string) => `f_${sqlName(field)}`,
);

export function arrayTableOf(prefix: string, field: string): string {
  return `${prefix}_${columnOf(field)}`;
}

export const searchTableOf = (prefix: string): string => `${prefix}_search`;
export const historyTableOf = (prefix: string): string => `${prefix}_history`;

/** Binds one JSON array of ids, so that there is no limit on their number. */
export const ID_LIST = '(SELECT value FROM json_each(?))';
