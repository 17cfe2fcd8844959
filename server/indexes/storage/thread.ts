import { Worker } from 'node:worker_threads';
import { ValidationError } from '../../store/error';
import { DamageError } from './damage';

/** A write to a copy. The thread keeps the file open until the last of a series. */
export interface Order {
  readonly file: string;
  /** Of the copy's cursor, to tell the file from another under its name. */
  readonly mark: string;
  /** Filling a `new` copy, or a `large` or `medium` change to one that is filled. */
  readonly kind: 'new' | 'large' | 'medium';
  /** From `packOutcomes`. */
  readonly outcomes?: string;
  readonly isLast: boolean;
}

export interface Failure {
  readonly kind: keyof typeof ERRORS;
  readonly message: string;
}

const ERRORS = { damage: DamageError, refusal: ValidationError, other: Error };

/** A thread that writes to copies, one order after the other. Idle, it keeps no process alive. */
export class Thread {
  private readonly worker = new Worker(require.resolve('./thread-main'), { execArgv: [] });
  private readonly unanswered: ((error: Error | undefined) => void)[] = [];
  private loss: Error | undefined;

  constructor() {
    this.worker.on('message', (failure?: Failure) => {
      this.unanswered.shift()?.(failure && new ERRORS[failure.kind](failure.message));
      if (this.unanswered.length === 0) this.worker.unref();
    });
    this.worker.on('error', (error) => (this.loss = error));
    this.worker.on('exit', () => {
      this.loss ??= new Error('The thread that writes indexes has ended.');
      for (const answer of this.unanswered.splice(0)) answer(this.loss);
    });
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  /** `ping` only waits until the thread has started. */
  ask(order: Order | 'ping'): Promise<void> {
    if (this.loss) return Promise.reject(this.loss);
    this.worker.ref();
    this.worker.postMessage(order);
    return new Promise((resolve, reject) => {
      this.unanswered.push((error) => (error ? reject(error) : resolve()));
    });
  }

  /** After the orders that it has been given. */
  end(): void {
    this.worker.postMessage('end');
  }
}
