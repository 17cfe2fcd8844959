import { fault, type Fault, type Feedback, type Message } from '../core/issue';
import type { Step } from '../core/schema';
import { countCharacters } from '../text/characters';
import { checking, converting, expectCount } from './builtin';

/** Text is counted in the characters that a person sees, a list in items. */
export type Sized = string | readonly unknown[];

function countUpTo(value: Sized, limit: number): number {
  return typeof value === 'string' ? countCharacters(value, limit).count : value.length;
}

function lengthFault(
  code: string,
  bound: string,
  param: string,
  limit: number,
  feedback?: Feedback,
): Fault {
  const message: Message = ({ label, value }) =>
    `${label} must have ${bound} ${limit} ${typeof value === 'string' ? 'character' : 'item'}${limit === 1 ? '' : 's'}`;
  return fault(code, message, feedback, { [param]: limit });
}

export function minLength<T extends Sized>(min: number, feedback?: Feedback): Step<T> {
  expectCount('minLength', min);
  const failure = lengthFault('min_length', 'at least', 'min', min, feedback);
  const holds = (value: T): boolean => value.length >= min && countUpTo(value, min) >= min;
  return checking(holds, failure, min < 2 ? `$.length >= ${min}` : undefined);
}

export function maxLength<T extends Sized>(max: number, feedback?: Feedback): Step<T> {
  expectCount('maxLength', max);
  const failure = lengthFault('max_length', 'at most', 'max', max, feedback);
  const holds = (value: T): boolean => value.length <= max || countUpTo(value, max + 1) <= max;
  return checking(holds, failure, `$.length <= ${max}`);
}

export function length<T extends Sized>(exact: number, feedback?: Feedback): Step<T> {
  expectCount('length', exact);
  return checking(
    (value) => countUpTo(value, exact + 1) === exact,
    lengthFault('length', 'exactly', 'length', exact, feedback),
  );
}

/** Text with more than spaces in it, a list with an item, or an object with a key. */
export function nonEmpty<T extends string | object>(feedback?: Feedback): Step<T> {
  const isFilled = (value: T): boolean =>
    typeof value === 'string' ? /\S/.test(value) : Object.keys(value).length > 0;
  return checking(isFilled, fault('empty', '{label} must not be empty', feedback));
}

/** Cuts off what is beyond `max`, never in the middle of a character. */
export function truncate<T extends Sized>(
  max: number,
): Step<T, T extends readonly (infer Item)[] ? Item[] : string> {
  expectCount('truncate', max);
  return converting(
    (value) =>
      value.slice(0, typeof value === 'string' ? countCharacters(value, max).end : max) as never,
  );
}
