import { AsyncLocalStorage } from 'node:async_hooks';

/** A value that follows the running code through its asynchronous calls. */
export interface Variable<T> {
  get(): T | undefined;
  run<R>(value: T, work: () => R): R;
}

/** Keeps all variables in one `AsyncLocalStorage`, because each one slows every promise down. */
export class Context {
  private readonly storage = new AsyncLocalStorage<readonly unknown[]>();
  private size = 0;

  variable<T>(): Variable<T> {
    const slot = this.size++;
    return {
      get: () => this.storage.getStore()?.[slot] as T | undefined,
      run: (value, work) => {
        const values = [...(this.storage.getStore() ?? [])];
        values[slot] = value;
        return this.storage.run(values, work);
      },
    };
  }
}
