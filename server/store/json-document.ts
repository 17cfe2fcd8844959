import type { StandardSchemaV1 } from '@standard-schema/spec';
import { named } from './input/describe';
import * as is from './input/expectations';
import { checkSynchronous, settledResult } from './input/synchronous';
import { childOf, setOwn } from './json/paths';
import { plainJson } from './json/plain';
import { ensureCatalog, hasCatalog } from './schema/catalog';
import { SCHEMA } from './schema/definition';
import type { Connection } from './sql/connection';
import type { AnyEntry } from './types/entries';
import { checkSchema } from './write/prepare';

export type Patch<T> = T extends readonly unknown[]
  ? T
  : T extends object
    ? { [K in keyof T]?: Patch<T[K]> }
    : T;

export interface DocumentOptions {
  /** Judges the document with its defaults filled in. */
  schema?: StandardSchemaV1;
}

/** One object, such as settings. Only what was set is stored, so later defaults take effect. */
export interface JsonDocument<T extends object = AnyEntry> {
  readonly name: string;
  /** What was set, over the defaults. Objects are merged at every depth; arrays are not. */
  get(): T;
  /** Replaces all that was set. */
  set(value: Patch<T>): T;
  /** Merges into what was set, atomically. `undefined` returns a field to its default. */
  update(patch: Patch<T> | ((current: T) => Patch<T>)): T;
  reset(): T;
}

const OPTIONS = is.group<DocumentOptions>({ schema: SCHEMA });

export function createDocument(
  connection: Connection,
  name: string,
  defaults: object,
  options: DocumentOptions = {},
): JsonDocument {
  is.checkArgument('The name of a document', is.text, name);
  is.checkArgument('The defaults', is.object, defaults);
  is.checkOptions(OPTIONS, options);
  const defaultsJson = JSON.stringify(plainJson(defaults));
  const complete = (own: is.Fields): is.Fields => merge(JSON.parse(defaultsJson) as is.Fields, own);

  const stored = (): is.Fields => {
    if (!hasCatalog(connection.db)) return {};
    const sql = 'SELECT json FROM _ripple_documents WHERE name = ?';
    return JSON.parse(connection.column<string>(sql).get(name) ?? '{}') as is.Fields;
  };
  const write = (change: () => is.Fields): is.Fields =>
    connection.transactions.write(() => {
      ensureCatalog(connection);
      const json = JSON.stringify(change());
      const result = complete(JSON.parse(json) as is.Fields);
      if (options.schema) checkSchema(`The document ${named(name)}`, options.schema, result);
      connection.statement('REPLACE INTO _ripple_documents VALUES (?, ?)').run(name, json);
      return result;
    });

  return {
    name,
    get: () => complete(stored()),
    set: (value) => write(() => checked(value)),
    reset: () => write(() => ({})),
    update(patch) {
      if (typeof patch !== 'function') return write(() => merge(stored(), checked(patch)));
      checkSynchronous('The updater', patch);
      return write(() =>
        merge(stored(), checked(settledResult('The updater', patch(complete(stored()))))),
      );
    },
  };
}

function checked(value: unknown): is.Fields {
  is.checkArgument('A document', is.object, value);
  return plainJson(value) as is.Fields;
}

function merge(base: is.Fields, patch: is.Fields): is.Fields {
  for (const [key, value] of Object.entries(patch)) {
    const present = childOf(base, key);
    setOwn(base, key, is.isObject(value) && is.isObject(present) ? merge(present, value) : value);
  }
  return base;
}
