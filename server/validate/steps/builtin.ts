import type { Fault } from '../core/issue';
import { defineStep, type Step } from '../core/schema';

export function checking<T>(
  holds: (value: T) => boolean,
  failure: Fault,
  passes?: string,
): Step<T> {
  return defineStep<T>(
    (value, run) => (holds(value) ? value : run.fail(failure, value)),
    true,
    passes,
  );
}

export function converting<T, Output = T>(convert: (value: T) => Output): Step<T, Output> {
  return defineStep<T, Output>((value) => convert(value), false);
}

export function expectCount(name: string, count: number): void {
  if (!Number.isInteger(count) || count < 0)
    throw new TypeError(`${name}() takes a whole number from 0, not ${count}.`);
}
