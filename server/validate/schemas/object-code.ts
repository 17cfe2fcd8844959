import { resumeChildren, type Children } from '../core/children';
import { FAILED, PENDING, type Run } from '../core/run';
import type { Internals } from '../core/schema';

type Input = Record<string, unknown>;
export type FieldsRunner = (input: Input, run: Run) => unknown;

let isForbidden = false;

/**
 * Straight-line code for an object's fields, several times as fast as a loop over their names. It
 * hands over to the loop at the first field that fails or waits. `undefined` where a content
 * security policy or a flag forbids generating code.
 */
export function compileFields(
  keys: readonly string[],
  internals: readonly Internals[],
  fields: Children<Input>,
): FieldsRunner | undefined {
  if (isForbidden || keys.length === 0 || keys.some((key) => key in Object.prototype))
    return undefined;
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- no input goes in, and keys as JSON
    const create = new Function(
      'runners',
      'fields',
      'resume',
      'FAILED',
      'PENDING',
      sourceOf(keys, internals),
    );
    const runners = internals.map(({ run }) => run);
    return (create as (...parts: unknown[]) => FieldsRunner)(
      runners,
      fields,
      resumeChildren,
      FAILED,
      PENDING,
    );
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = true;
    return undefined;
  }
}

function sourceOf(keys: readonly string[], internals: readonly Internals[]): string {
  const each = (
    code: (value: string, name: string, index: number) => string,
    separator: string,
  ): string =>
    keys.map((key, index) => code(`v${index}`, JSON.stringify(key), index)).join(separator);
  const runField = (value: string, name: string, index: number): string => `
    ${value} = input[${name}];
    if (!(exact && (${internals[index]?.passes?.replaceAll('$', value) ?? 'false'}))) {
      ${value} = r${index}(${value}, run);
      if (${value} === FAILED || ${value} === PENDING) { at = ${index}; break fields; }
    }`;
  return `
    const [${each((_, __, index) => `r${index}`, ',')}] = runners;
    return (input, run) => {
      const mark = run.findings.length, exact = run.mode === 'strict' || run.mode === 'json';
      let at, ${each((value) => value, ',')};
      fields: {
        ${each(runField, '')}
        if (${each((value) => `${value} !== undefined`, ' && ')}) {
          return { ${each((value, name) => `${name}: ${value}`, ',')} };
        }
        const output = {};
        ${each((value, name) => `if (${value} !== undefined) output[${name}] = ${value};`, '')}
        return output;
      }
      const values = [${each((value) => value, ',')}];
      return resume(fields, input, run, values.slice(0, at), false, mark, values[at]);
    };`;
}
