import { fault, type Feedback } from './issue';
import type { FAILED, Run } from './run';

export type Refuse = (input: unknown, run: Run) => typeof FAILED;

export function isBlank(input: unknown, run: Run): boolean {
  return run.typed && typeof input === 'string' && input.trim() === '';
}

/** Refuses input as `required` if it is missing, and otherwise with `code`. */
export function refusal(expected: string, feedback?: Feedback, code = 'type', params = {}): Refuse {
  const missing = fault('required', '{label} is required', feedback, { expected, ...params });
  const wrong = fault(code, `{label} must be ${expected}`, feedback, { expected, ...params });
  return (input, run) =>
    run.fail(input === undefined || input === null || isBlank(input, run) ? missing : wrong, input);
}

export function isRecord(input: unknown): input is Record<string, unknown> {
  return typeof input === 'object' && input !== null && !Array.isArray(input);
}

export function isAbsent(input: unknown, run: Run): boolean {
  return input === undefined || (input === null ? run.mode === 'stored' : isBlank(input, run));
}
