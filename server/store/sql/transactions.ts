import type { Database, Statement } from 'better-sqlite3';
import { JsonTableError } from '../error';
import { explainViolation } from './foreign-keys';
import { sqliteCodeOf } from './functions';
import { OutsideTransactions } from './outside-transactions';

/** How many writes in a row may be set off by each other's listeners. */
const MAX_NESTING = 100;

export type Task = () => void;

/** Nested transactions on one connection, with work that waits for their outcome. */
export class Transactions {
  /**
   * Tables that this transaction is filling or has deleted from. Links to them may dangle for a
   * while, so only the commit checks those.
   */
  readonly inFlux = new Set<string>();
  /** Counts writes, to tell whether a callback has made any. */
  started = 0;
  private depth = 0;
  private nesting = 0;
  private readonly afterCommit: Task[] = [];
  private readonly afterRollback: Task[] = [];
  private readonly outside: OutsideTransactions;

  constructor(
    private readonly db: Database,
    private readonly statement: (sql: string) => Statement,
  ) {
    this.outside = new OutsideTransactions(db, runAll);
  }

  /** Whether the running call is part of another call of the store. */
  get isNested(): boolean {
    return this.depth > 1;
  }

  onCommit(task: Task): void {
    this.afterCommit.push(task);
  }

  /** For state outside the database that must share the fate of a write. */
  onRollback(undo: Task): void {
    if (this.depth > 0) this.afterRollback.push(undo);
  }

  /** All or nothing. It locks at once, so that what `work` reads stays true until the commit. */
  write<T>(work: () => T): T {
    if (!this.db.open) throw new JsonTableError('The database is closed.');
    if (this.nesting >= MAX_NESTING) {
      throw new JsonTableError(`Listeners have set off ${MAX_NESTING} writes within each other.`);
    }
    this.nesting += 1;
    this.started += 1;
    try {
      if (this.depth === 0) this.outside.settle();
      const result = this.attempt(work);
      if (this.depth === 0) {
        this.afterRollback.length = 0;
        if (this.afterCommit.length > 0) runAll(this.afterCommit.splice(0));
      }
      return result;
    } finally {
      this.nesting -= 1;
    }
  }

  /** Lets several queries see one state. */
  read<T>(work: () => T): T {
    if (this.db.inTransaction) return work();
    this.statement('BEGIN').run();
    try {
      return work();
    } finally {
      if (this.db.inTransaction) this.statement('COMMIT').run();
    }
  }

  private attempt<T>(work: () => T): T {
    if (this.depth > 0) this.checkStillOpen();
    const isOutermost = !this.db.inTransaction;
    const commitMark = this.afterCommit.length;
    const rollbackMark = this.afterRollback.length;
    this.statement(isOutermost ? 'BEGIN IMMEDIATE' : 'SAVEPOINT ripple').run();
    this.depth += 1;
    try {
      const result = work();
      this.checkStillOpen();
      if (isOutermost) this.commit();
      else {
        if (this.depth === 1) this.outside.await(this.afterCommit.splice(0));
        this.statement('RELEASE ripple').run();
      }
      return result;
    } catch (error) {
      if (this.db.inTransaction) {
        this.db.exec(isOutermost ? 'ROLLBACK' : 'ROLLBACK TO ripple; RELEASE ripple');
      }
      this.afterCommit.splice(commitMark);
      for (const undo of this.afterRollback.splice(rollbackMark).reverse()) undo();
      throw error;
    } finally {
      this.depth -= 1;
      if (this.depth === 0 && this.inFlux.size > 0) this.inFlux.clear();
    }
  }

  private commit(): void {
    try {
      this.statement('COMMIT').run();
    } catch (error) {
      const isViolation = sqliteCodeOf(error) === 'SQLITE_CONSTRAINT_FOREIGNKEY';
      throw (isViolation && explainViolation(this.db)) || error;
    }
  }

  /** SQLite ends a transaction by itself on some errors, such as a full disk. */
  private checkStillOpen(): void {
    if (this.db.inTransaction) return;
    throw new JsonTableError('The transaction has ended early, so nothing more can join it.');
  }
}

/** One task's error keeps no other from running. */
function runAll(tasks: readonly Task[]): void {
  const errors: unknown[] = [];
  for (const task of tasks) {
    try {
      task();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 1) throw new AggregateError(errors, 'Listeners failed after the commit.');
  if (errors.length > 0) throw errors[0];
}
