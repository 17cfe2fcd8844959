/** Feeds, queues and what is paused go by `<kind>:<name>`. This is a stored format. */
export type Kind = 'index' | 'sink' | 'listener';

export const idOf = (kind: Kind, name: string): string => `${kind}:${name}`;

export function splitId(id: string): { kind: Kind; name: string } {
  const colon = id.indexOf(':');
  return { kind: id.slice(0, colon) as Kind, name: id.slice(colon + 1) };
}
