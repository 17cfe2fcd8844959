import type { Catalog } from '../../content/model';
import type { Level } from './tree';

type Data = Record<string, unknown>;
export type Presenter = (entry: Data, onIdRead?: () => void) => void;

/**
 * Makes a function that removes private fields from what Strapi has read, in place.
 *
 * Row ids change on every publish. So that this need not refresh an index whose `map` never looks
 * at them, the function can also arrange to be told when one is read.
 */
export function presenterOf(catalog: Catalog, level: Level): Presenter {
  const hidden: string[] = [];
  const nested: [string, (item: Data) => Presenter | undefined][] = [];
  for (const field of catalog.model(level.uid).fields.values()) {
    const { name, secret, polymorphic } = field;
    const below = [...(level.watched.get(field) ?? [])];
    if (secret && !level.named.has(name)) hidden.push(name);
    else if (below.length > 0) {
      const byType = new Map(below.map(([uid, next]) => [uid, presenterOf(catalog, next)]));
      const [only] = byType.values();
      nested.push([
        name,
        (item) => (polymorphic ? byType.get((item.__component ?? item.__type) as string) : only),
      ]);
    }
  }
  return (entry, onIdRead) => {
    for (const name of hidden) if (name in entry) delete entry[name];
    for (const [name, presenterFor] of nested) {
      const value = entry[name] as Data | Data[] | null | undefined;
      for (const item of Array.isArray(value) ? value : [value]) {
        if (item) presenterFor(item)?.(item, onIdRead);
      }
    }
    if (onIdRead && 'id' in entry) observeId(entry, onIdRead);
  };
}

function observeId(entry: Data, onRead: () => void): void {
  // Strapi may put one object in several places.
  const present = Object.getOwnPropertyDescriptor(entry, 'id');
  if (!present || !('value' in present)) return;
  let id: unknown = present.value;
  Object.defineProperty(entry, 'id', {
    get: () => (onRead(), id),
    set: (value: unknown) => (id = value),
  });
}
