import { castArray } from 'lodash';
import { isObject, type Fields } from '../input/expectations';
import type { Table } from '../table';
import type { Projection } from '../types/queries';
import { parsePattern, step, type Pattern } from './patterns';

interface Scope {
  /** `undefined` keeps all that is not excluded. */
  readonly include: readonly Pattern[] | undefined;
  readonly exclude: readonly Pattern[];
  /** The table of the nearest entry around, and the path from it. That entry itself has `''`. */
  readonly table: Table | undefined;
  readonly path: string;
}

export function projects({ includeFields, excludeFields }: Projection): boolean {
  return includeFields !== undefined || excludeFields !== undefined;
}

/** Removes fields in place. */
export function project(table: Table, entries: readonly unknown[], projection: Projection): void {
  if (!projects(projection)) return;
  const include = castArray(projection.includeFields ?? []).map(parsePattern);
  const exclude = castArray(projection.excludeFields ?? []).map(parsePattern);
  const scope = { include: include.length > 0 ? include : undefined, exclude, table, path: '' };
  trim(entries, scope, new Set());
}

/** @returns Whether anything that was asked for is in it. */
function trim(value: unknown, scope: Scope, ancestors: Set<unknown>): boolean {
  if ((!Array.isArray(value) && !isObject(value)) || ancestors.has(value)) return false;
  ancestors.add(value);
  const found = Array.isArray(value)
    ? value.map((item) => trim(item, scope, ancestors))
    : Object.keys(value).map((key) => trimField(value, key, scope, ancestors));
  ancestors.delete(value);
  return found.includes(true);
}

function trimField(holder: Fields, key: string, scope: Scope, ancestors: Set<unknown>): boolean {
  const included = step(scope.include ?? [], key);
  const excluded = step(scope.exclude, key);
  const isId = key === 'id' && scope.path === '';
  const isNamed = [...included.ending, ...included.deeper].some(({ exact }) => exact);
  const isExcluded = excluded.ending.some(({ exact, segments }) =>
    isId ? segments.at(-1) === 'id' && (exact || !isNamed) : exact || !isNamed,
  );
  if (isExcluded) return drop(holder, key);
  if (isId) return included.ending.length > 0;

  const value = holder[key];
  const isWhole = !scope.include || included.ending.length > 0;
  const isNarrowed = included.deeper.length > 0;
  if (!isWhole && !isNarrowed && included.roaming.length === 0) return drop(holder, key);
  const inner = {
    include: isWhole && !isNarrowed ? undefined : [...included.deeper, ...included.roaming],
    exclude: [...excluded.deeper, ...excluded.roaming],
    ...placeBelow(scope, key),
  };
  const hasMatch = (inner.include || inner.exclude.length > 0) && trim(value, inner, ancestors);
  // Text has no fields to choose from, but an id stands for an entry that has.
  const hasFields = typeof value === 'object' || inner.path === '';
  return isWhole || hasMatch || (isNarrowed && hasFields) || drop(holder, key);
}

function placeBelow({ table, path }: Scope, key: string): Pick<Scope, 'table' | 'path'> {
  const field = path ? `${path}.${key}` : key;
  const target = table?.definition.indexes.get(field)?.target;
  if (target === undefined) return { table, path: field || '.' };
  return { table: target === table?.name ? table : table?.group?.get(target), path: '' };
}

function drop(holder: Fields, key: string): false {
  delete holder[key];
  return false;
}
