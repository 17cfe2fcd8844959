import { ValidationError } from '../error';
import { describe } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';

const MAX_DEPTH = 200;

/** What to do with `undefined` in an array. */
type Gaps = 'refuse' | 'null';

/** Carries the place of a bad value upwards, so that good values pay nothing for it. */
class Unfit extends Error {
  readonly holders: unknown[] = [];
  readonly path: (string | number)[] = [];
}

/**
 * What `JSON.parse(JSON.stringify(value))` would give, without copying what is plain already.
 *
 * @throws {ValidationError} For anything that `JSON.stringify` would drop, change or throw on.
 */
export function plainJson(value: unknown, gaps: Gaps = 'refuse'): unknown {
  try {
    return plain(value, 0, gaps);
  } catch (error) {
    if (!(error instanceof Unfit)) throw error;
    const loop = error.holders.findIndex((holder, at) => error.holders.indexOf(holder) < at);
    const path = error.path.slice(0, loop < 0 ? 20 : loop).join('.');
    const reason = loop < 0 ? error.message : 'it contains itself';
    throw new ValidationError(
      `The value${path && ` at "${path}"`} cannot be stored as JSON: ${reason}.`,
      { code: 'value' },
    );
  }
}

function plain(value: unknown, depth: number, gaps: Gaps): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (Number.isFinite(value)) return value;
  if (depth > MAX_DEPTH) throw new Unfit(`it is nested more than ${MAX_DEPTH} deep`);
  if (Array.isArray(value)) return plainItems(value, depth, gaps);
  if (typeof value === 'object' && !ArrayBuffer.isView(value)) {
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === 'function') {
      // An invalid date gives null.
      const converted: unknown = toJSON.call(value);
      if (converted !== null) return plain(converted, depth + 1, gaps);
    } else if (isObject(value)) return plainFields(value, depth, gaps);
  }
  throw new Unfit(`it is ${describe(value).split('\n')[0]}`);
}

function plainItems(given: unknown[], depth: number, gaps: Gaps): unknown[] {
  let items = given;
  for (let index = 0; index < given.length; index += 1) {
    const item = plainChild(
      given,
      index,
      gaps === 'null' ? (given[index] ?? null) : given[index],
      depth,
      gaps,
    );
    if (item === given[index]) continue;
    if (items === given) items = [...given];
    items[index] = item;
  }
  return items;
}

function plainFields(given: Fields, depth: number, gaps: Gaps): Fields {
  let fields = given;
  for (const key of Object.keys(given)) {
    const value = given[key];
    if (value === undefined) continue;
    const converted = plainChild(given, key, value, depth, gaps);
    if (converted === value) continue;
    if (fields === given) fields = { ...given };
    fields[key] = converted;
  }
  return fields;
}

function plainChild(
  holder: object,
  key: string | number,
  value: unknown,
  depth: number,
  gaps: Gaps,
): unknown {
  try {
    return plain(value, depth + 1, gaps);
  } catch (error) {
    if (error instanceof Unfit) {
      error.path.unshift(key);
      error.holders.unshift(holder);
    }
    throw error;
  }
}
