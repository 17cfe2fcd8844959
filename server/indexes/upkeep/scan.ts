import type { Cursor } from '../../journal/journal';
import { Copy } from '../storage/copy';
import { Filler } from '../storage/filler';
import { isPortable } from '../storage/record-table';
import type { Progress } from '../types';
import type { IndexContext } from './context';
import { warnOfFailures, write } from './follow';

/** Below this, starting a thread costs more than it saves. */
const ENTRIES_FOR_THREAD = 3000;

/** Reads every entry into a new copy, which still has to catch up from `cursor`. */
export async function scan(
  context: IndexContext,
  file: string,
  cursor: Cursor,
  job: { signal: AbortSignal; report: (progress: Progress) => void },
): Promise<Copy> {
  const { blueprint, reader } = context;
  const copy = Copy.create(file, blueprint, cursor);
  let filler: Filler | undefined;
  try {
    const total = await reader.count();
    job.report({ done: 0, total });
    if (total >= ENTRIES_FOR_THREAD && isPortable(blueprint.table)) {
      copy.close();
      filler = new Filler(file);
    }
    for await (const { outcomes, progress } of reader.all(total, () => copy.onIdRead)) {
      job.signal.throwIfAborted();
      if (filler) {
        warnOfFailures(context, outcomes);
        await filler.write(outcomes);
      } else await write(context, copy, outcomes);
      job.report(progress);
    }
  } catch (error) {
    copy.close();
    throw error;
  } finally {
    await filler?.finish();
  }
  if (!filler) return copy;
  const filled = Copy.resume(file);
  filled.save({ readsIds: copy.readsIds });
  return filled;
}
