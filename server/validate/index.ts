export { errorsAt, errorTree } from './core/lookup';
export { is, parse, parseAsync, safeParse, safeParseAsync, ValidationError } from './core/parse';

export { literal, manyOf, oneOf } from './schemas/choices';
export { fallback, validFields, validItems } from './schemas/forgiving';
export { intersection } from './schemas/intersection';
export { lazy } from './schemas/lazy';
export { array, rest, tuple, wrapInArray } from './schemas/lists';
export { object } from './schemas/object';
export { nullable, nullish, optional } from './schemas/optional';
export {
  absent,
  bigint,
  boolean,
  date,
  functionSchema as function,
  nullSchema as null,
  number,
  string,
  symbol,
  undefinedSchema as undefined,
  unknown,
} from './schemas/primitives';
export { record } from './schemas/record';
export { extend, omit, partial, pick } from './schemas/reshape';
export { only, schemaAt } from './schemas/single-path';
export { not, union, variant } from './schemas/union';
export { explain, fromString, json, label, readonly } from './schemas/wrappers';

export { assert, check, inspect, refute, transform, when } from './steps/custom';
export { length, maxLength, minLength, nonEmpty, truncate } from './steps/lengths';
export { pipe } from './steps/pipe';
export { greaterThan, integer, lessThan, max, min, multipleOf, round } from './steps/ranges';
export { email, endsWith, lowercase, pattern, split, startsWith, trim, url } from './steps/text';

export type { Result } from './core/execute';
export type { Feedback, Issue, IssueOptions, Message, MessageFacts, Path } from './core/issue';
export type { ErrorTree } from './core/lookup';
export type { Mode, ParseOptions } from './core/run';
export type { AnySchema, InferInput, InferOutput, Schema, Step } from './core/schema';
export type { Rest } from './schemas/lists';
export type { ObjectOptions, ObjectSchema, Shape, UnknownKeys } from './schemas/object';
export type { ReportingTools, Tools } from './steps/custom';
