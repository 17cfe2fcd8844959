import type { Cursor } from '../../journal/journal';
import { Copy } from '../storage/copy';
import { Filler } from '../storage/filler';
import type { Progress } from '../types';
import type { IndexContext } from './context';
import { ENTRIES_FOR_THREAD, Writer } from './writer';

/** Reads every entry into a new copy, which still has to catch up from `cursor`. */
export async function scan(
  context: IndexContext,
  file: string,
  cursor: Cursor,
  job: { signal: AbortSignal; report: (progress: Progress) => void },
): Promise<Copy> {
  const { blueprint, reader } = context;
  const total = await reader.count();
  job.report({ done: 0, total });
  const copy = Copy.create(file, blueprint, cursor);
  const isLarge = total >= ENTRIES_FOR_THREAD && copy.state.table !== null;
  // The thread is faster with the file to itself.
  if (isLarge) copy.close();
  const writer = new Writer(context, copy, isLarge ? new Filler(copy, 'new') : undefined);
  try {
    try {
      for await (const { outcomes, progress } of reader.all(total, () => copy.onIdRead)) {
        job.signal.throwIfAborted();
        await writer.write(outcomes);
        job.report(progress);
      }
    } finally {
      await writer.finish();
    }
  } catch (error) {
    copy.close();
    throw error;
  }
  const filled = isLarge ? Copy.resume(file) : copy;
  filled.save({ readsIds: copy.readsIds });
  return filled;
}
