import type { Catalog } from '../../content/model';
import type { Level } from './tree';

type Data = Record<string, unknown>;
export type Presenter = (entry: Data, spy: ProxyHandler<Data> | undefined) => Data;

/**
 * Row ids change on every publish. So that this need not refresh an index whose `map` never looks
 * at them, entries are handed over behind this spy until one does.
 */
export function idSpy(onRead: () => void): ProxyHandler<Data> {
  return {
    get(target, key) {
      if (key === 'id') onRead();
      return target[key as string];
    },
  };
}

/** Makes a function that readies what Strapi has read for `map`: without private fields, at any depth. */
export function presenterOf(catalog: Catalog, level: Level): Presenter {
  const hidden: string[] = [];
  const nested: [string, Presenter][] = [];
  for (const field of catalog.model(level.uid).fields.values()) {
    const below = [...(level.watched.get(field) ?? [])];
    if (field.secret && !level.named.has(field.name)) hidden.push(field.name);
    else if (below.length > 0) {
      const byType = new Map(below.map(([uid, next]) => [uid, presenterOf(catalog, next)]));
      const presentAny: Presenter = (item, spy) =>
        byType.get((item.__component ?? item.__type) as string)?.(item, spy) ?? item;
      nested.push([
        field.name,
        field.polymorphic ? presentAny : ([...byType.values()][0] as Presenter),
      ]);
    }
  }
  return (entry, spy) => {
    for (const name of hidden) if (name in entry) delete entry[name];
    for (const [name, present] of nested) {
      const value = entry[name] as Data | (Data | null)[] | null | undefined;
      if (Array.isArray(value)) entry[name] = value.map((item) => item && present(item, spy));
      else if (value) entry[name] = present(value, spy);
    }
    return spy ? new Proxy(entry, spy) : entry;
  };
}
