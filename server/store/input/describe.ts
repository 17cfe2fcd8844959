import { inspect } from 'node:util';

/** A short form of any value, for a message. */
export function describe(value: unknown): string {
  return inspect(value, {
    depth: 1,
    breakLength: Infinity,
    maxArrayLength: 5,
    maxStringLength: 60,
  });
}

/** A name in double quotes, cut short if it is too long for a message. */
export function named(name: string): string {
  return `"${name.length > 200 ? `${name.slice(0, 200)}…` : name}"`;
}

export function messageOf(error: unknown): string {
  const { message } = Object(error) as { message?: unknown };
  return typeof message === 'string' ? message : describe(error);
}
