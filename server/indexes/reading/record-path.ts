import type { Catalog } from '../../content/model';
import { didYouMean } from '../../store/input/suggest';
import type { Level } from './tree';

/** What Strapi adds to the attributes that are asked for. */
const IMPLIED = ['id', 'documentId', 'locale', 'count', '__component', '__type'];

/** For an index without `map`, whose records are entries. @throws If no record can have the path. */
export function checkRecordPath(catalog: Catalog, root: Level, path: string): void {
  let levels = [root];
  for (const name of path.split('.').filter((part) => !/^\d+$/.test(part))) {
    if (IMPLIED.includes(name)) return;
    const read = levels.flatMap(({ watched }) => [...watched]);
    const found = read.filter(([field]) => field.name === name);
    if (found.length === 0) {
      const exists = levels.some(({ uid }) => catalog.model(uid).fields.has(name));
      const names = read.map(([field]) => field.name);
      const hint = exists ? ' Add it to "fields" or "populate".' : didYouMean(name, names);
      throw new Error(`Its records have no "${path}".${hint}`);
    }
    // Nothing is known of the inside of a JSON attribute.
    if (found.some(([{ kind }]) => kind === 'scalar')) return;
    levels = found.flatMap(([, below]) => [...below.values()]);
  }
}
