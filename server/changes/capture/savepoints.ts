import type { Transaction } from '../../content/sql';
import type { Variable } from '../context';

/** A part of a transaction that can be undone on its own. */
export interface Section {
  readonly trx: Transaction;
  readonly parent: Section | undefined;
  open: boolean;
  undone: boolean;
}

/** Lets a write be undone inside somebody else's transaction, who may catch the error and commit. */
export class Savepoints {
  private readonly queues = new WeakMap<object, Promise<unknown>>();
  private count = 0;

  constructor(private readonly sections: Variable<Section>) {}

  get isInside(): boolean {
    return this.sections.get()?.open ?? false;
  }

  /** Undoes what `work` wrote if it throws and `undoes` says so. */
  run<T>(trx: Transaction, work: () => Promise<T>, undoes: () => boolean): Promise<T> {
    const parent = lineOf(this.sections.get()).find((outer) => outer.open && outer.trx === trx);
    // Savepoints nest but cannot overlap, so sections side by side take turns.
    const turn = this.queues.get(parent ?? trx) ?? Promise.resolve();
    const result = turn.then(() =>
      this.runAlone({ trx, parent, open: true, undone: false }, work, undoes),
    );
    this.queues.set(
      parent ?? trx,
      result.catch(() => undefined),
    );
    return result;
  }

  /** A commit callback that does nothing if the running section is undone. */
  unlessUndone(callback: () => unknown): () => unknown {
    const section = this.sections.get();
    return section ? () => lineOf(section).some(({ undone }) => undone) || callback() : callback;
  }

  private async runAlone<T>(
    section: Section,
    work: () => Promise<T>,
    undoes: () => boolean,
  ): Promise<T> {
    const { trx } = section;
    const name = `ripple_${this.count++}`;
    const client = trx.client as NodeJS.EventEmitter;
    let isShared = false;
    const noteQuery = ({ sql }: { sql: string }): void => {
      isShared ||=
        /^\s*(insert|update|delete|replace)/i.test(sql) &&
        !lineOf(this.sections.get()).includes(section);
    };
    client.on('query', noteQuery);
    try {
      await trx.raw(`savepoint ${name}`);
      const result = await this.sections.run(section, work).finally(() => this.close(section));
      await trx.raw(`release savepoint ${name}`);
      return result;
    } catch (error) {
      if (undoes()) {
        section.undone = true;
        await trx.raw(`rollback to savepoint ${name}`);
        // Another write ran meanwhile and is undone too, so its caller must not see a commit.
        if (isShared) forbidCommit(trx, error);
      }
      throw error;
    } finally {
      client.off('query', noteQuery);
    }
  }

  /** Ending a savepoint ends those inside it, so it waits for the ones that nobody awaits. */
  private async close(section: Section): Promise<void> {
    for (let awaited; awaited !== this.queues.get(section);)
      await (awaited = this.queues.get(section));
    section.open = false;
  }
}

function lineOf(section: Section | undefined): Section[] {
  return section ? [section, ...lineOf(section.parent)] : [];
}

function forbidCommit(trx: Transaction, error: unknown): void {
  const refuse = async (): Promise<never> => {
    await trx.rollback();
    throw error;
  };
  Object.assign(trx, { commit: refuse });
}
