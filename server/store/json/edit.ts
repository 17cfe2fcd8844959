import { ValidationError } from '../error';
import { describe } from '../input/describe';
import { checkArgument, isObject, isText, type Fields } from '../input/expectations';
import type { ValuePath } from '../types/entries';
import { childOf, isPosition, keysOf, setOwn } from './paths';

type Holder = Fields | unknown[];

const PATH = {
  expected: 'a dotted name, or a list of keys and positions',
  accepts: (path: unknown) =>
    isText(path) ||
    (Array.isArray(path) &&
      path.length > 0 &&
      path.every((key) => typeof key === 'string' || Number.isInteger(key))),
};

export function getIn(root: Fields, path: ValuePath): unknown {
  return resolve(root, path).reduce(childOf, root);
}

/** Creates missing objects on the way. A position must exist, or be the next one. */
export function setIn(root: Fields, path: ValuePath, value: unknown): void {
  const { holder, key } = place(root, path, value);
  setOwn(holder, key, value);
}

/**
 * Appends to the array at `path`, inserts at a position, or adds a field that is not there.
 *
 * @param arrays The array indexes, which tell that a missing field is a list.
 */
export function addIn(
  root: Fields,
  path: ValuePath,
  value: unknown,
  arrays: readonly { field: string }[],
): void {
  const { holder, key } = place(root, path, value);
  const present = childOf(holder, key);
  if (Array.isArray(holder)) holder.splice(Number(key), 0, value);
  else if (Array.isArray(present)) present.push(value);
  else if (present === undefined) {
    const name = resolve(root, path)
      .filter((one) => !isPosition(one))
      .join('.');
    const isList = arrays.some(
      ({ field }) => field === name || field.replace(/\.[^.]*$/, '') === name,
    );
    setOwn(holder, key, isList && !Array.isArray(value) ? [value] : value);
  } else throw refusal(path, `it holds ${describe(present)} already, which is not an array`);
}

/** @returns Whether anything was there. Later items of an array move up. */
export function removeIn(root: Fields, path: ValuePath): boolean {
  const keys = resolve(root, path);
  const key = keys.pop() ?? '';
  const holder = keys.reduce(childOf, root);
  if (childOf(holder, key) === undefined) return false;
  if (Array.isArray(holder)) holder.splice(Number(key), 1);
  else delete (holder as Fields)[key];
  return true;
}

/** A missing or null value counts as 0. */
export function incrementIn(root: Fields, path: ValuePath, by: number): number {
  checkArgument('The amount', { expected: 'a number', accepts: Number.isFinite }, by);
  const present = getIn(root, path) ?? 0;
  if (typeof present !== 'number') throw refusal(path, `${describe(present)} is not a number`);
  setIn(root, path, present + by);
  return present + by;
}

function resolve(root: Fields, path: ValuePath): string[] {
  checkArgument('The path', PATH, path);
  return typeof path === 'string' ? keysOf(root, path.split('.')) : path.map(String);
}

function place(root: Fields, path: ValuePath, value: unknown): { holder: Holder; key: string } {
  if (value === undefined) throw refusal(path, 'the value is undefined');
  const keys = resolve(root, path);
  let holder: Holder = root;
  for (const [depth, key] of keys.entries()) {
    if (Array.isArray(holder) && !(isPosition(key) && Number(key) <= holder.length)) {
      throw refusal(path, `"${key}" is no position in an array of ${holder.length}`);
    }
    if (depth === keys.length - 1) break;
    const child: unknown = childOf(holder, key) ?? (keys[depth + 1] === '0' ? [] : {});
    if (!isObject(child) && !Array.isArray(child)) {
      throw refusal(path, `"${key}" holds ${describe(child)}`);
    }
    setOwn(holder, key, child);
    holder = child as Holder;
  }
  return { holder, key: keys.at(-1) ?? '' };
}

function refusal(path: ValuePath, reason: string): ValidationError {
  return new ValidationError(`Cannot write at ${describe(path)}: ${reason}.`, { code: 'value' });
}
