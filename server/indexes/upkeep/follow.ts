import { readAfter } from '../../journal/journal';
import type { Copy } from '../storage/copy';
import { affectedKeys } from '../tracking/walk';
import type { IndexContext } from './context';
import { Writer } from './writer';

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
    // Its records are about to be of two definitions, which a return to the earlier must not trust.
    if (touches.length > 0 && copy.state.signature !== blueprint.signature)
      copy.save({ mustRebuild: true });
    const writer = new Writer(context, copy);
    try {
      for await (const keys of affectedKeys(relay.sql, blueprint, touches)) {
        signal.throwIfAborted();
        await writer.write(await reader.byKeys(keys, copy.onIdRead));
      }
    } finally {
      await writer.finish();
    }
    const hasMissed = page.notes.some(
      (note) =>
        note.type === 'restart' && note.feed === blueprint.feed && note.except !== relay.instance,
    );
    copy.save({
      cursor: page.cursor,
      readsIds: copy.readsIds,
      mustRebuild: copy.state.mustRebuild || hasMissed,
    });
    if (page.isLast) return true;
  }
}
