import type { StandardSchemaV1 } from '@standard-schema/spec';
import { castArray, sortBy } from 'lodash';
import { ValidationError } from '../error';
import { named } from '../input/describe';
import * as is from '../input/expectations';
import type { Segments } from '../json/paths';
import { plainJson } from '../json/plain';
import { columnOf, digest, RESERVED } from '../sql/names';
import * as builtIn from '../transform';
import type { FieldIndex, JsonTableOptions, TransformName } from '../types/options';
import type { Layout } from './layout';
import { pipeline, sourceOf, type Transform } from './pipeline';

const MAX_INDEXES = 500;

export interface Index {
  readonly field: string;
  readonly segments: Segments;
  readonly column: string;
  readonly array: boolean;
  readonly unique: boolean;
  readonly indexed: boolean;
  /** The name of the related table. */
  readonly target: string | undefined;
  readonly hasForeignKey: boolean;
  readonly transform: Transform | undefined;
}

/** A table's options, checked and worked out. */
export interface Definition {
  readonly indexes: ReadonlyMap<string, Index>;
  readonly columns: readonly Index[];
  readonly arrays: readonly Index[];
  readonly relations: readonly Index[];
  readonly key: readonly Index[];
  readonly search: readonly { field: string; segments: Segments; weight: number }[];
  readonly history: boolean | undefined;
  readonly schema: StandardSchemaV1 | undefined;
  readonly metadata: string | undefined;
  readonly debug: readonly string[];
}

export const ID_INDEX: Index = { ...indexOf({ field: 'id' }), column: 'id', unique: true };

const TRANSFORM_NAMES = Object.keys(builtIn).filter((name) => name !== 'combine');

export const TABLE_NAME: is.Expectation = {
  expected: `text that does not start with "sqlite_" or "${RESERVED}" and has no null character`,
  accepts: (name) => is.isText(name) && !/^(sqlite_|_ripple_)|\0|\p{Cs}/iu.test(name),
};

export const SCHEMA: is.Expectation = {
  expected: 'a Standard Schema',
  accepts: (schema) => '~standard' in Object(schema),
};

const OPTIONS = is.group<JsonTableOptions>({
  fieldIndexes: is.oneOrMore(
    is.group<FieldIndex>({
      field: is.required(is.text),
      array: is.flag,
      unique: is.flag,
      relation: is.group<NonNullable<FieldIndex['relation']>>({
        target: is.required(TABLE_NAME),
        foreignKeyConstraint: is.flag,
      }),
      transform: is.oneOrMore(is.either(is.callback, is.oneOf(...TRANSFORM_NAMES))),
    }),
  ),
  key: is.oneOrMore(is.text),
  search: is.oneOrMore(
    is.either(
      is.text,
      is.group({
        field: is.required(is.text),
        weight: is.positiveNumber,
      }),
    ),
  ),
  history: is.flag,
  schema: SCHEMA,
  metadata: is.object,
  debug: is.either(is.flag, is.oneOrMore(is.oneOf('schema', 'query'))),
});

export function define(options: JsonTableOptions = {}): Definition {
  is.checkOptions(OPTIONS, options);
  const indexes = new Map<string, Index>();
  for (const index of castArray(options.fieldIndexes ?? []).map(indexOf)) {
    if (indexes.has(index.field)) refuse(index.field, 'is indexed twice');
    if (index.target && index.transform) refuse(index.field, 'is a relation: it has no transform');
    if (index.field !== 'id') indexes.set(index.field, index);
    else if (index.array || index.target || index.transform) refuse('id', 'takes no options');
  }
  const key = castArray(options.key ?? []).map((field, position, fields) => {
    if (field === 'id') refuse(field, 'is the number of the entry. Use another field as the key');
    if (fields.indexOf(field) < position) refuse(field, 'is in the key twice');
    const index = indexes.get(field) ?? { ...indexOf({ field }), indexed: false };
    if (index.array) refuse(field, 'is an array, and cannot be part of the key');
    indexes.set(field, index);
    return index;
  });
  const search = castArray(options.search ?? []).map((given) => {
    const { field, weight = 1 } = typeof given === 'string' ? { field: given } : given;
    return { field, segments: field.split('.'), weight };
  });
  if (indexes.size + search.length > MAX_INDEXES) {
    throw new ValidationError(`A table can index ${MAX_INDEXES} fields.`, { code: 'limit' });
  }
  const all = [...indexes.values()];
  return {
    indexes,
    columns: all.filter(({ array }) => !array),
    arrays: all.filter(({ array }) => array),
    relations: all.filter(({ target }) => target !== undefined),
    key,
    search,
    history: options.history,
    schema: options.schema,
    metadata: options.metadata && JSON.stringify(plainJson(options.metadata)),
    debug: options.debug === true ? ['schema', 'query'] : castArray(options.debug || []),
  };
}

/** @param stored What the table has now, for the settings that are kept if left out. */
export function layoutOf(definition: Definition, stored: Layout): Layout {
  return {
    indexes: sortBy([...definition.indexes.values()], 'field').map((index) => ({
      field: index.field,
      array: index.array,
      unique: index.unique,
      indexed: index.indexed,
      references: index.hasForeignKey ? (index.target ?? null) : null,
      transform: index.transform ? digest(sourceOf(index.transform)) : null,
    })),
    key: definition.key.map(({ field }) => field),
    search: definition.search.map(({ field }) => field),
    history: definition.history ?? stored.history,
  };
}

function indexOf({ field, array = false, unique = false, ...rest }: FieldIndex): Index {
  const transforms = castArray<Transform | TransformName>(rest.transform ?? []).map(
    (transform): Transform => (typeof transform === 'string' ? builtIn[transform] : transform),
  );
  return {
    field,
    segments: field.split('.'),
    column: columnOf(field),
    array,
    unique,
    indexed: true,
    target: rest.relation?.target,
    hasForeignKey: rest.relation !== undefined && rest.relation.foreignKeyConstraint !== false,
    transform: transforms.length > 0 ? pipeline(transforms) : undefined,
  };
}

function refuse(field: string, reason: string): never {
  throw new ValidationError(`The field ${named(field)} ${reason}.`);
}
