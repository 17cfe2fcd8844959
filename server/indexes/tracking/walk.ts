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
 * The entries at the root that lead to these, a few at a time and each once. It goes by the links as
 * they are now: any that has changed since was noted as a touch of its own.
 */
export async function* rootsBehind(
  sql: Sql,
  starts: readonly (readonly [Node, readonly Entry[]])[],
): AsyncGenerator<Entry[], void> {
  const seen = new Map<Node, Set<string>>();

  async function* up(node: Node, entries: readonly Entry[]): AsyncGenerator<Entry[], void> {
    const { from } = node;
    const keys = seen.get(node) ?? new Set<string>();
    seen.set(node, keys);
    if (keys.size > REMEMBERED) keys.clear();
    for (const some of chunk(
      entries.filter(({ key }) => !keys.has(key) && keys.add(key)),
      BATCH_SIZE,
    )) {
      if (!from) yield some;
      else if (!from.route) yield* up(from.parent, await versionsOf(sql, node.uid, some));
      else {
        for await (const holders of holderPages(sql, from.route, some)) {
          await nextTurn();
          yield* up(from.parent, holders);
        }
      }
    }
  }

  for (const [node, entries] of starts) yield* up(node, entries);
}

/** The records that touches lead back to, in batches. */
export async function* affectedKeys(
  sql: Sql,
  { nodes, reading }: Watched,
  touches: readonly Touch[],
): AsyncGenerator<RecordKey[], void> {
  const byNode = groupBy(touches, 'node');
  const starts = nodes.map(
    (node) => [node, byNode[node.id]?.flatMap(({ entries }) => entries) ?? []] as const,
  );
  const batch: RecordKey[] = [];
  for await (const entries of rootsBehind(sql, starts)) {
    batch.push(
      ...entries
        .filter(({ status, documentId }) => status === reading.status && documentId)
        .map(keyOf),
    );
    if (batch.length >= BATCH_SIZE) yield batch.splice(0, BATCH_SIZE);
  }
  if (batch.length > 0) yield batch;
}
