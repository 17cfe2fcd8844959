import type { Database } from 'better-sqlite3';
import type { Task } from './transactions';

const POLL_MS = 10;

/**
 * Holds tasks back until a transaction that the program opened on the handle itself has ended. The
 * driver has no commit hook, so each leaves a temporary row, which shares the fate of its write.
 */
export class OutsideTransactions {
  private readonly waiting = new Map<number, readonly Task[]>();
  private lastMark = 0;
  private isScheduled = false;

  constructor(
    private readonly db: Database,
    private readonly run: (tasks: readonly Task[]) => void,
  ) {}

  await(tasks: readonly Task[]): void {
    if (tasks.length === 0) return;
    this.lastMark += 1;
    this.createTable();
    this.db.prepare('INSERT INTO temp._ripple_marks VALUES (?)').run(this.lastMark);
    this.waiting.set(this.lastMark, tasks);
    if (!this.isScheduled) queueMicrotask(() => this.poll());
    this.isScheduled = true;
  }

  /** Runs the tasks of what has been committed. Their caller is gone, so errors become warnings. */
  settle(): void {
    if (this.waiting.size === 0 || this.db.inTransaction || !this.db.open) return;
    this.createTable();
    const marks = this.db.prepare('DELETE FROM temp._ripple_marks RETURNING mark').pluck().all();
    const committed = new Set(marks.map(Number));
    const tasks = [...this.waiting].flatMap(([mark, held]) => (committed.has(mark) ? held : []));
    this.waiting.clear();
    try {
      this.run(tasks);
    } catch (error) {
      process.emitWarning(`A listener failed after the commit: ${String(error)}`);
    }
  }

  private poll(): void {
    this.settle();
    this.isScheduled = this.waiting.size > 0 && this.db.open;
    if (this.isScheduled) setTimeout(() => this.poll(), POLL_MS).unref();
  }

  private createTable(): void {
    this.db.exec('CREATE TEMP TABLE IF NOT EXISTS _ripple_marks (mark INTEGER PRIMARY KEY)');
  }
}
