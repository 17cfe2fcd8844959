import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk } from 'lodash';
import type { Outcome } from '../outcome';
import { BATCH_SIZE } from '../reading/reader';
import type { Copy } from '../storage/copy';
import { Filler } from '../storage/filler';
import type { IndexContext } from './context';

/** A commit merges a slice of the search index for every 64 entries that it replaces. */
const WRITES_PER_TURN = 50;
/** A full batch is the sign of a large change. For less, starting a thread would be most of the wait. */
export const ENTRIES_FOR_THREAD = BATCH_SIZE;

/**
 * Writes outcomes to a copy. All but a few go to a thread: merging the search index and syncing the
 * file can each take half a second, which must not be the event loop's.
 */
export class Writer {
  private written = 0;

  constructor(
    private readonly context: IndexContext,
    private readonly copy: Copy,
    private filler?: Filler,
  ) {}

  async write(outcomes: readonly Outcome[]): Promise<void> {
    const { copy } = this;
    this.warnOfFailures(outcomes);
    for (const observe of this.context.observers) observe(outcomes);
    this.written += outcomes.length;
    const isPortable = copy.state.table !== null;
    if (isPortable && this.written >= ENTRIES_FOR_THREAD) this.filler ??= new Filler(copy, 'large');
    if (this.filler) return this.filler.write(outcomes);
    const isMedium = isPortable && outcomes.length > WRITES_PER_TURN;
    if (isMedium && (await this.context.standby.write(copy, outcomes))) return;
    for (const some of chunk(outcomes, WRITES_PER_TURN)) {
      copy.apply(some);
      await nextTurn();
    }
  }

  /** Resolves when all is written. It must be called, also after a failure. */
  async finish(): Promise<void> {
    await this.filler?.finish();
  }

  private warnOfFailures(outcomes: readonly Outcome[]): void {
    const { blueprint, warn } = this.context;
    const [first, ...others] = outcomes.filter(({ error }) => error !== undefined);
    if (!first) return;
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    warn(
      `The index "${blueprint.name}" has no record for ${first.key.documentId}${more}: ${first.error}`,
    );
  }
}
