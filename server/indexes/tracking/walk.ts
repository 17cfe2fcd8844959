import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk, groupBy } from 'lodash';
import type { Entry } from '../../content/entry';
import { holderPages } from '../../content/holder-pages';
import type { Sql } from '../../content/sql';
import { versionsOf } from '../../content/versions';
import type { Touch } from '../../journal/notes';
import { keyOf } from '../outcome';
import { BATCH_SIZE } from '../reading/reader';
import type { Node } from '../reading/tree';
import type { RecordKey } from '../types';
import type { Watched } from './touches';

/** Past this many, repeats are no longer collapsed with all that came before. */
const REMEMBERED = 100_000;

/**
 * The records that touches lead back to, in batches and each once. It goes by the links as they are
 * now: any that has changed since was noted as a touch of its own.
 */
export async function* affectedKeys(
  sql: Sql,
  { nodes, reading }: Watched,
  touches: readonly Touch[],
): AsyncGenerator<RecordKey[], void> {
  const seen = new Map<Node, Set<string>>(nodes.map((node) => [node, new Set()]));
  const unseen = (node: Node, entries: readonly Entry[]): Entry[] => {
    const keys = seen.get(node) as Set<string>;
    if (keys.size > REMEMBERED) keys.clear();
    return entries.filter(({ key }) => !keys.has(key) && keys.add(key));
  };

  async function* up(node: Node, entries: readonly Entry[]): AsyncGenerator<Entry[], void> {
    const { from } = node;
    for (const some of chunk(unseen(node, entries), BATCH_SIZE)) {
      if (!from)
        yield some.filter(({ status, documentId }) => status === reading.status && documentId);
      else if (from.route) {
        for await (const holders of holderPages(sql, from.route, some)) {
          yield* up(from.parent, holders);
          await nextTurn();
        }
      } else {
        yield* up(from.parent, await versionsOf(sql, node.uid, some, 'published'));
        yield* up(from.parent, await versionsOf(sql, node.uid, some, 'draft'));
      }
    }
  }

  const byNode = groupBy(touches, 'node');
  const batch: RecordKey[] = [];
  for (const node of nodes) {
    for await (const entries of up(
      node,
      byNode[node.id]?.flatMap((touch) => touch.entries) ?? [],
    )) {
      batch.push(...entries.map(keyOf));
      if (batch.length >= BATCH_SIZE) yield batch.splice(0, BATCH_SIZE);
    }
  }
  if (batch.length > 0) yield batch;
}
