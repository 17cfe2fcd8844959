import type { Core } from '@strapi/strapi';
import { castArray, cloneDeep } from 'lodash';
import type { Catalog } from '../content/model';
import { idOf } from '../journal/names';
import { describe, messageOf } from '../store/input/describe';
import * as is from '../store/input/expectations';
import { plainJson } from '../store/json/plain';
import { define, layoutOf } from '../store/schema/definition';
import { EMPTY_LAYOUT } from '../store/schema/layout';
import { digest } from '../store/sql/names';
import type { FieldIndex, JsonTableOptions } from '../store/types/options';
import { arrayValues, columnValue } from '../store/write/index-values';
import { parseReading, type Reading } from './reading/parse';
import { presenterOf, type Presenter } from './reading/present';
import { checkRecordPath } from './reading/record-path';
import { rehearse } from './reading/rehearse';
import { fieldsIn, modelsIn, nodesOf, type Node } from './reading/tree';
import { inRecordTerms, tableOptionsOf } from './storage/record-table';
import type { IndexDefinition, IndexRecord, RecordKey, Sink } from './types';

const DEFAULT_MAX_PAGE_SIZE = 100;

/** It becomes part of a file name, a route and a permission. */
const NAME = /^[A-Za-z0-9][\w-]{0,63}$/;

/** An index's definition, checked and worked out against the schema. */
export interface Blueprint {
  readonly name: string;
  readonly reading: Reading;
  readonly localized: boolean;
  readonly nodes: readonly Node[];
  /** Whether its filters or sorts go by row ids. */
  readonly readsIds: boolean;
  readonly publicFields: readonly string[];
  readonly privateFields: readonly string[];
  readonly table: JsonTableOptions;
  /** Changes with what must be noted for it. */
  readonly feed: string;
  /** Changes with anything that decides what its records are. */
  readonly contentSignature: string;
  /** The same, and with how they are indexed. */
  readonly signature: string;
  /** Set if it is served. */
  readonly maxPageSize: number | undefined;
  readonly sink: Sink | undefined;
  readonly present: Presenter;
  readonly map: (entry: Record<string, unknown>) => unknown;
  /** @throws If the store would not take it. */
  readonly toRecord: (result: unknown, key: RecordKey) => IndexRecord;
}

const DEFINITION = is.required(
  is.group<IndexDefinition>({
    source: is.required(is.text),
    status: is.oneOf('published', 'draft'),
    fields: is.oneOrMore(is.text),
    populate: is.either(is.oneOrMore(is.text), is.object),
    filters: is.object,
    map: is.callback,
    version: is.either(is.text, { expected: 'a number', accepts: Number.isFinite }),
    fieldIndexes: is.oneOrMore(
      is.group({ field: is.required(is.text), array: is.flag, transform: is.anything }),
    ),
    search: is.anything,
    rest: is.either(is.flag, is.group({ maxPageSize: is.wholeNumber(1, 10_000) })),
    sink: {
      expected: 'an object with the functions "upsert" and "remove"',
      accepts: (sink) =>
        ['upsert', 'remove'].every((name) =>
          is.callback.accepts((Object(sink) as is.Fields)[name]),
        ),
    },
  }),
);

export function drawBlueprint(
  strapi: Core.Strapi,
  catalog: Catalog,
  name: string,
  definition: IndexDefinition,
): Blueprint {
  if (typeof name !== 'string' || !NAME.test(name)) {
    throw new TypeError(
      `The name of an index has up to 64 letters, digits, "-" and "_", and starts with a letter or digit; ${describe(name)} does not.`,
    );
  }
  try {
    return draw(strapi, catalog, name, definition);
  } catch (cause) {
    throw new Error(`Cannot define the index "${name}". ${inRecordTerms(messageOf(cause))}`, {
      cause,
    });
  }
}

function draw(
  strapi: Core.Strapi,
  catalog: Catalog,
  name: string,
  definition: IndexDefinition,
): Blueprint {
  is.checkOptions(DEFINITION, definition);
  const { source, status = 'published', version, rest, sink } = definition;
  const map = (definition.map ?? ((entry: unknown) => entry)) as Blueprint['map'];
  const { fields, populate, filters } = cloneDeep(definition);
  const reading: Reading = { source, status, fields, populate, filters };
  const { root, readsIds, selections } = parseReading(catalog, reading);
  rehearse(strapi, reading, selections);

  const { search } = definition;
  define({ search });
  const fieldIndexes = castArray<FieldIndex>(definition.fieldIndexes ?? []);
  const searched = castArray(search ?? []);
  for (const one of definition.map ? [] : [...fieldIndexes, ...searched])
    checkRecordPath(catalog, root, typeof one === 'string' ? one : one.field);
  const table = tableOptionsOf(fieldIndexes, searched);
  const stored = define(table);
  const watched = digest(JSON.stringify([reading, modelsIn(catalog, root)]));
  const contentSignature = digest(JSON.stringify([watched, version, definition.map?.toString()]));
  return {
    name,
    reading,
    localized: catalog.model(source).localized,
    nodes: nodesOf(root),
    readsIds,
    publicFields: fieldsIn(catalog, root, 'public'),
    privateFields: fieldsIn(catalog, root, 'private'),
    table,
    feed: `${idOf('index', name)}:${watched}`,
    contentSignature,
    signature: digest(JSON.stringify([contentSignature, layoutOf(stored, EMPTY_LAYOUT)])),
    maxPageSize: rest ? (rest !== true && rest.maxPageSize) || DEFAULT_MAX_PAGE_SIZE : undefined,
    sink,
    present: presenterOf(catalog, root),
    map,
    toRecord(result, key) {
      if (!is.isObject(result)) {
        throw new Error(
          `map must return an object, or null to leave the entry out, not ${describe(result)}.`,
        );
      }
      // `cast.map((role) => role.actor?.name)` leaves a gap for each role without an actor.
      const record = plainJson(Object.assign({}, result, key), 'null') as IndexRecord;
      const entry = { record, locale: '' };
      try {
        for (const index of stored.columns) columnValue(stored, index, entry);
        for (const index of stored.arrays) arrayValues(index, entry);
      } catch (cause) {
        throw new Error(inRecordTerms(messageOf(cause)), { cause });
      }
      return record;
    },
  };
}
