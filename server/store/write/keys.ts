import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import * as is from '../input/expectations';
import { setIn } from '../json/edit';
import { valueAt } from '../json/paths';
import { plainJson } from '../json/plain';
import { existingIds } from '../query/by-id';
import { rowsOf } from '../query/run';
import type { Index } from '../schema/definition';
import { sqlValue, type SqlValue } from '../sql/functions';
import type { Table } from '../table';
import type { IdOrKey, Key, KeyPart } from '../types/entries';
import { assignIds, checkId, hasId, idOf, type Ownership } from './ids';
import { relatedId, transformed } from './index-values';
import { create, createWithId, remove, update } from './mutations';

export interface ListKeysOptions {
  /** How many parts after the prefix to list. Default: all. */
  depth?: number;
  offset?: number;
  limit?: number;
}

const LIST_OPTIONS = is.group<ListKeysOptions>({
  depth: is.wholeNumber(1),
  offset: is.wholeNumber(0),
  limit: is.wholeNumber(1),
});

const UPSERT_OPTIONS = is.group({ by: is.text });

export function idByKey(table: Table, key: Key, fields = keyOf(table)): number | undefined {
  const parts = partsOf(key, fields);
  if (parts.length !== fields.length) throw wrongKey(table, fields, key);
  const sql = `SELECT id FROM ${table.sqlName} WHERE ${matching(fields)}`;
  return rowsOf<number>(table, sql, indexedParts(table, fields, parts))[0];
}

export function resolveId(table: Table, idOrKey: IdOrKey): number | undefined {
  if (typeof idOrKey !== 'number') return idByKey(table, idOrKey);
  checkId(idOrKey);
  return idOrKey;
}

/** Keys in order, spelled as an entry has them rather than as a transform left them. */
export function listKeys(table: Table, prefix: Key, options: ListKeysOptions = {}): KeyPart[][] {
  is.checkOptions(LIST_OPTIONS, options);
  const fields = keyOf(table);
  const parts = partsOf(prefix, fields);
  if (parts.length > fields.length) throw wrongKey(table, fields, prefix);
  const { depth = fields.length, offset = 0, limit = -1 } = options;
  const listed = fields.slice(0, parts.length + depth);
  const columns = listed.map(({ column }) => column).join(', ');
  const sql = `SELECT (SELECT json FROM ${table.sqlName} WHERE id = sample) FROM (
    SELECT ${columns}, min(id) AS sample FROM ${table.sqlName}
    WHERE ${matching(fields.slice(0, parts.length))}
    GROUP BY ${columns} ORDER BY ${columns} LIMIT ? OFFSET ?) ORDER BY ${columns}`;
  return rowsOf<string>(table, sql, [...indexedParts(table, fields, parts), limit, offset]).map(
    (json) => partsOf(JSON.parse(json) as Key, listed) as KeyPart[],
  );
}

/** Replaces the entry with the same key, or the same `by` field, or else the same id; or creates. */
export function upsert(
  table: Table,
  entries: readonly is.Fields[],
  options: { by?: string } = {},
  ownership: Ownership = {},
): { replaced: number } {
  is.checkOptions(UPSERT_OPTIONS, options);
  const { by } = options;
  const fields = by === undefined ? table.definition.key : uniqueField(table, by);
  return table.write(() => {
    let replaced = 0;
    // One by one, because a later entry may have the key of an earlier one.
    for (const entry of entries) {
      const own = hasId(entry) ? existingIds(table, [idOf(entry)])[0] : undefined;
      const id = (fields.length > 0 ? idByKey(table, entry, fields) : undefined) ?? own;
      if (id === undefined) {
        if (hasId(entry)) createWithId(table, [entry]);
        else create(table, [entry], ownership);
        continue;
      }
      if (!hasId(entry)) assignIds(table, [entry], [id], ownership);
      if (entry.id !== id) {
        throw new ValidationError(
          `The entry with the id ${idOf(entry)} has the key of entry ${id} of ${named(table.name)}.`,
          { code: 'duplicate' },
        );
      }
      update(table, [entry]);
      replaced += 1;
    }
    return { replaced };
  });
}

export function removeByKey(table: Table, key: Key): boolean {
  return table.write(() => {
    const id = idByKey(table, key);
    return id !== undefined && remove(table, [id]) > 0;
  });
}

/** A copy of `content` with the key's fields set, and without an id. */
export function withKey(table: Table, key: Key, content: object): is.Fields {
  is.checkArgument('The content', is.object, content);
  const fields = keyOf(table);
  const parts = partsOf(key, fields);
  if (parts.length !== fields.length) throw wrongKey(table, fields, key);
  const entry: is.Fields = { ...content };
  delete entry.id;
  fields.forEach(({ field, segments: [head = '', ...rest] }, position) => {
    if (rest.length > 0 && Object.hasOwn(entry, head)) entry[head] = structuredClone(entry[head]);
    setIn(entry, field, parts[position]);
  });
  return entry;
}

function keyOf({ name, definition }: Table): readonly Index[] {
  if (definition.key.length > 0) return definition.key;
  throw new ValidationError(`The table ${named(name)} has no key. Give it the option "key".`);
}

function uniqueField(table: Table, field: string): Index[] {
  const index = table.index(field);
  const { key } = table.definition;
  if (field === 'id') return [];
  if (!index.array && (index.unique || (key.length === 1 && key[0] === index))) return [index];
  throw new ValidationError(`The field ${named(field)} has no unique index on a single value.`);
}

/** An object gives its key fields up to the first that it lacks. */
function partsOf(key: Key, fields: readonly Index[]): readonly unknown[] {
  if (!is.isObject(key)) return Array.isArray(key) ? (key as unknown[]) : [key];
  const parts = fields.map(({ segments }) => valueAt(key, segments));
  return parts.slice(0, parts.findLastIndex((part) => part !== undefined) + 1);
}

function indexedParts(
  table: Table,
  fields: readonly Index[],
  parts: readonly unknown[],
): SqlValue[] {
  return fields.slice(0, parts.length).map((index, position) => {
    const part = parts[position] ?? null;
    if (part === null) throw wrongKey(table, fields, parts);
    return sqlValue(
      index.target ? relatedId(index.field, part) : transformed(index, plainJson(part)),
    );
  });
}

function matching(fields: readonly Index[]): string {
  return fields.map(({ column }) => `${column} = ?`).join(' AND ') || 'true';
}

function wrongKey({ name }: Table, fields: readonly Index[], key: unknown): ValidationError {
  const names = fields.map(({ field }) => named(field)).join(', ');
  return new ValidationError(
    `A key of ${named(name)} has a value for ${names}; ${describe(key)} does not fit.`,
  );
}
