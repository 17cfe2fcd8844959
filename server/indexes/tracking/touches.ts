import { chunk } from 'lodash';
import type { Change } from '../../changes/change';
import type { ChangeSet } from '../../changes/origins';
import type { Tracker } from '../../changes/tracker';
import { sameIds, sameValues } from '../../changes/view';
import { entryKey, type Entry, type Status } from '../../content/entry';
import type { Note, Touch } from '../../journal/notes';
import type { Reading } from '../reading/parse';
import type { Node } from '../reading/tree';
import type { RecordKey } from '../types';

const ENTRIES_PER_NOTE = 500;

export interface Watched {
  readonly name: string;
  readonly reading: Reading;
  readonly nodes: readonly Node[];
}

/** Notes where an index's reading has changed. Finding the records behind that is left for later. */
export function trackerOf(
  { name, reading, nodes }: Watched,
  wrap: (touch: Touch) => Note,
  restart: Note,
): Tracker {
  return {
    shapes: nodes.map(({ uid, shape }) => [uid, shape] as const),
    restart: () => [restart],
    note: (changes: ChangeSet) =>
      nodes.flatMap((node) => {
        const found = { content: [] as Entry[], ids: [] as Entry[] };
        for (const change of changes.of(node.uid)) {
          const kind = differenceAt(node, reading.status, change);
          if (kind) found[kind].push(change.entry);
        }
        return [
          ...touchesOf(name, node, found.content, false),
          ...touchesOf(name, node, found.ids, true),
        ].map(wrap);
      }),
  };
}

/** Has these records read again. */
export function touchesOfKeys(
  { name, reading, nodes: [root] }: Watched,
  keys: readonly RecordKey[],
): Touch[] {
  const { source: uid, status } = reading;
  const entries = keys.map(({ documentId, locale }) => {
    const entry = { uid, id: 0, documentId, locale, status };
    return { ...entry, key: entryKey(entry) };
  });
  return touchesOf(name, root as Node, entries, false);
}

function touchesOf(index: string, node: Node, all: readonly Entry[], idsOnly: boolean): Touch[] {
  return chunk(all, ENTRIES_PER_NOTE).map((entries) => ({
    type: 'touch',
    index,
    node: node.id,
    entries,
    idsOnly,
  }));
}

function differenceAt(
  { from, shape }: Node,
  status: Status,
  { entry, before, after }: Change,
): 'content' | 'ids' | undefined {
  if (!from && entry.status !== status) return undefined;
  // Behind a link, an entry that comes or goes shows in the lists that hold it.
  if (!before || !after) return from?.route ? undefined : 'content';
  if (!sameValues(shape, before.values, after.values)) return 'content';
  return sameIds(shape, before, after) ? undefined : 'ids';
}
