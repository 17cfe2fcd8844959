import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk } from 'lodash';
import { readAfter } from '../../journal/journal';
import type { Outcome } from '../outcome';
import type { Copy } from '../storage/copy';
import { affectedKeys } from '../tracking/walk';
import type { IndexContext } from './context';

const WRITES_PER_TURN = 250;

/**
 * Applies the journal to a copy. Entries are read after their notes, and one job at a time writes
 * to a copy, so older content never replaces newer.
 *
 * @returns `false` if the journal no longer reaches back to the copy.
 */
export async function follow(
  context: IndexContext,
  copy: Copy,
  signal: AbortSignal,
): Promise<boolean> {
  const { blueprint, reader, relay } = context;
  for (;;) {
    const page = await readAfter(relay.access, copy.state.cursor);
    if (!page) return false;
    const touches = page.notes
      .filter((note) => note.type === 'touch')
      .filter(({ index, idsOnly }) => index === blueprint.name && (!idsOnly || copy.readsIds));
    for await (const keys of affectedKeys(relay.sql, blueprint, touches)) {
      signal.throwIfAborted();
      await write(context, copy, await reader.byKeys(keys, copy.onIdRead));
    }
    const hasMissed = page.notes.some(
      (note) =>
        note.type === 'restart' && note.feed === blueprint.feed && note.except !== relay.instance,
    );
    copy.save({ cursor: page.cursor, mustRebuild: copy.state.mustRebuild || hasMissed });
    if (page.isLast) return true;
  }
}

export async function write(
  context: IndexContext,
  copy: Copy,
  outcomes: readonly Outcome[],
): Promise<void> {
  warnOfFailures(context, outcomes);
  for (const some of chunk(outcomes, WRITES_PER_TURN)) {
    copy.apply(some);
    await nextTurn();
  }
}

export function warnOfFailures(
  { blueprint, warn }: IndexContext,
  outcomes: readonly Outcome[],
): void {
  const [first, ...others] = outcomes.filter(({ error }) => error !== undefined);
  if (first) {
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    warn(
      `The index "${blueprint.name}" has no record for ${first.key.documentId}${more}: ${first.error}`,
    );
  }
}
