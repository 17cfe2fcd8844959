import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk } from 'lodash';
import type { Outcome } from '../outcome';
import type { Copy } from '../storage/copy';
import { Filler } from '../storage/filler';
import type { IndexContext } from './context';

const WRITES_PER_TURN = 250;
/** Below this, starting a thread costs more than it saves. */
export const ENTRIES_FOR_THREAD = 2000;

/**
 * Writes outcomes to a copy. Many go to a thread: merging the search index and syncing the file can
 * each take half a second, which must not be the event loop's.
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
    if (this.written >= ENTRIES_FOR_THREAD && copy.state.table)
      this.filler ??= new Filler(copy.file, 'live');
    this.written += outcomes.length;
    if (this.filler) return this.filler.write(outcomes);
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
