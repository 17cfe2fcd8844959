import { execute, type Result } from './core/execute';
import type { Issue } from './core/issue';
import type { ParseOptions } from './core/run';
import { runnerOf, type AnySchema } from './core/schema';

/** With a schema that has an asynchronous step, await the matcher. */
export interface SchemaMatchers<R> {
  toAccept(input: unknown, options?: ParseOptions): R;
  toParseAs(input: unknown, output: unknown, options?: ParseOptions): R;
  /** `issue` is a message, or some of the fields of one issue. */
  toRefuse(input: unknown, issue?: string | Partial<Issue>, options?: ParseOptions): R;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- how @types/jest is extended
  namespace jest {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- likewise
    interface Matchers<R> extends SchemaMatchers<R> {}
  }
}

interface Jest {
  readonly isNot?: boolean;
  equals(a: unknown, b: unknown): boolean;
  readonly utils: { stringify(value: unknown): string };
}

interface Verdict {
  pass: boolean;
  message(): string;
}

function judge(
  jest: Jest,
  [schema, input, options]: [AnySchema, unknown, ParseOptions | undefined],
  expectation: string,
  holds: (result: Result<unknown>) => boolean,
): Verdict | Promise<Verdict> {
  const toVerdict = (result: Result<unknown>): Verdict => ({
    pass: holds(result),
    message: () =>
      `Expected the schema ${jest.isNot ? 'not ' : ''}to ${expectation}\n` +
      `Input: ${jest.utils.stringify(input)}\n` +
      (result.valid
        ? `Output: ${jest.utils.stringify(result.value)}`
        : `Issues: ${jest.utils.stringify(result.issues)}`),
  });
  const result = execute(runnerOf(schema), input, options ?? {}, true);
  return result instanceof Promise ? result.then(toVerdict) : toVerdict(result);
}

/** For `expect.extend(matchers)`. */
export const matchers = {
  toAccept(
    this: Jest,
    schema: AnySchema,
    input: unknown,
    options?: ParseOptions,
  ): Verdict | Promise<Verdict> {
    return judge(this, [schema, input, options], 'accept the input', ({ valid }) => valid);
  },

  toParseAs(
    this: Jest,
    schema: AnySchema,
    input: unknown,
    output: unknown,
    options?: ParseOptions,
  ): Verdict | Promise<Verdict> {
    const holds = (result: Result<unknown>): boolean =>
      result.valid && this.equals(result.value, output);
    return judge(this, [schema, input, options], `give ${this.utils.stringify(output)}`, holds);
  },

  toRefuse(
    this: Jest,
    schema: AnySchema,
    input: unknown,
    issue: string | Partial<Issue> = {},
    options?: ParseOptions,
  ): Verdict | Promise<Verdict> {
    const wanted = typeof issue === 'string' ? { message: issue } : issue;
    const matches = (found: Issue): boolean => this.equals(found, { ...found, ...wanted });
    const expectation = `refuse the input with an issue like ${this.utils.stringify(wanted)}`;
    return judge(
      this,
      [schema, input, options],
      expectation,
      ({ issues }) => issues?.some(matches) ?? false,
    );
  },
};
