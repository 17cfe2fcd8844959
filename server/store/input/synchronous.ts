import { types } from 'node:util';
import { ValidationError } from '../error';
import { callback, checkArgument } from './expectations';

const refusal = (subject: string): ValidationError =>
  new ValidationError(`${subject} must be synchronous: a transaction cannot wait for a promise.`);

/** Refuses an `async` function before it can start on anything. */
export function checkSynchronous(subject: string, work: unknown): void {
  checkArgument(subject, callback, work);
  if (types.isAsyncFunction(work)) throw refusal(subject);
}

/** For a function that is not `async`, but returns a promise all the same. */
export function settledResult<T>(subject: string, result: T): T {
  if (isThenable(result)) throw refusal(subject);
  return result;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null)?.then === 'function';
}
