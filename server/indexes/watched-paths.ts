import { uniqBy } from 'lodash';
import type { Engine } from '../changes/engine';
import type { Indexes } from './indexes';
import { parseReading } from './reading/parse';
import { nodesOf, type Node } from './reading/tree';

export interface WatchedPath {
  readonly uid: string;
  readonly path: string;
  /** The types at its end. */
  readonly ends: readonly Node[];
}

/** The dotted path from the root to a node. */
export function pathOf({ from }: Node): string {
  if (!from) return '';
  const own = from.route?.map(({ field }) => field.name) ?? ['localizations'];
  return [pathOf(from.parent), ...own].filter(Boolean).join('.');
}

/** Every path that a listener or an index follows, and each start of one that ends in a link. */
export function watchedPaths(engine: Engine, indexes: Indexes): WatchedPath[] {
  const ofListeners = engine.registry.registrations.flatMap(({ watch: { uid, path } }) => {
    try {
      const populate = path === '' ? undefined : path;
      return [
        nodesOf(
          parseReading(engine.catalog, { source: uid, status: 'published', fields: [], populate })
            .root,
        ),
      ];
    } catch {
      // Longer than an index can read.
      return [];
    }
  });
  const paths = new Map<string, WatchedPath>();
  for (const nodes of [...ofListeners, ...indexes.all.map(({ blueprint }) => blueprint.nodes)]) {
    const uid = nodes[0]?.uid ?? '';
    for (const node of nodes) {
      const path = pathOf(node);
      const known = paths.get(`${uid} ${path}`)?.ends ?? [];
      paths.set(`${uid} ${path}`, { uid, path, ends: uniqBy([...known, node], 'id') });
    }
  }
  return [...paths.values()];
}
