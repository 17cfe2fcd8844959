import { execute, type Result } from './execute';
import type { Issue } from './issue';
import type { ParseOptions } from './run';
import { runnerOf, type AnySchema, type InferInput, type InferOutput } from './schema';

/** Thrown by `parse`. In Strapi, `validateBody` and rules throw Strapi's own error instead. */
export class ValidationError extends Error {
  override readonly name = 'ValidationError';

  constructor(readonly issues: Issue[]) {
    const [first] = issues;
    const place = first && first.path.length > 1 ? ` (at ${first.path.join('.')})` : '';
    const more = issues.length > 1 ? `, and ${issues.length - 1} more` : '';
    super(`${first?.message ?? 'The value is not valid'}${place}${more}`);
  }
}

const DEFAULTS: ParseOptions = {};

/**
 * @example
 * const result = safeParse(object({ year: number() }), { year: '1979' }, { mode: 'form' });
 * if (result.valid) console.log(result.value.year);
 */
export function safeParse<S extends AnySchema>(
  schema: S,
  input: unknown,
  options?: ParseOptions,
): Result<InferOutput<S>> {
  return execute(runnerOf(schema), input, checked(options), false) as Result<InferOutput<S>>;
}

export async function safeParseAsync<S extends AnySchema>(
  schema: S,
  input: unknown,
  options?: ParseOptions,
): Promise<Result<InferOutput<S>>> {
  return execute(runnerOf(schema), input, checked(options), true);
}

/** @throws {ValidationError} */
export function parse<S extends AnySchema>(
  schema: S,
  input: unknown,
  options?: ParseOptions,
): InferOutput<S> {
  return valueOf(safeParse(schema, input, options));
}

export async function parseAsync<S extends AnySchema>(
  schema: S,
  input: unknown,
  options?: ParseOptions,
): Promise<InferOutput<S>> {
  return valueOf(await safeParseAsync(schema, input, options));
}

export function is<S extends AnySchema>(
  schema: S,
  input: unknown,
  options?: Pick<ParseOptions, 'context' | 'maxDepth'>,
): input is InferInput<S> {
  return safeParse(schema, input, { ...options, collect: 'first' }).valid;
}

function valueOf<T>(result: Result<T>): T {
  if (result.valid) return result.value;
  throw new ValidationError(result.issues);
}

function checked(options: ParseOptions | undefined): ParseOptions {
  if (options === undefined) return DEFAULTS;
  const { mode = 'strict', collect = 'all', maxDepth = 1, maxIssues = 1 } = options;
  expectOneOf('mode', mode, ['strict', 'json', 'stored', 'form', 'string']);
  expectOneOf('collect', collect, ['all', 'first', 'firstPerPath']);
  if (!(maxDepth >= 1 && maxDepth <= 250)) throw new TypeError('maxDepth must be from 1 to 250.');
  if (!(maxIssues >= 1)) throw new TypeError('maxIssues must be at least 1.');
  return options;
}

export function expectOneOf(option: string, value: unknown, allowed: readonly string[]): void {
  if (allowed.includes(value as string)) return;
  throw new TypeError(`${option} must be one of ${allowed.join(', ')}, not "${String(value)}".`);
}
