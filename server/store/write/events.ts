import { callback, checkArgument, oneOf } from '../input/expectations';
import type { JsonTable } from '../json-table';
import type { AnyEntry, Entry } from '../types/entries';

export type Operation = 'Create' | 'Update' | 'Delete';
export type TableEventName = `${'before' | 'after'}${Operation}`;

/** `ids`, `entries` and `entriesBeforeChange` are in the same order. */
export interface TableEvent<T extends object = AnyEntry, Name = TableEventName> {
  eventName: Name;
  jsonTable: JsonTable<T>;
  ids: number[];
  /** What a `beforeCreate` or `beforeUpdate` listener changes here is stored. */
  entries: Name extends 'afterDelete' ? undefined : Entry<T>[];
  entriesBeforeChange: Name extends 'beforeUpdate' | 'beforeDelete' ? Entry<T>[] : undefined;
}

/** @param state One object for all listeners of a write, before and after it. */
export type TableListener<T extends object = AnyEntry, Name = TableEventName> = (
  event: TableEvent<T, Name>,
  state: Record<string | symbol, unknown>,
) => unknown;

/** One write. Its functions parse afresh, so that no observer sees what another has changed. */
export interface Change {
  readonly operation: Operation;
  readonly ids: readonly number[];
  readonly before: () => Entry[] | undefined;
  readonly after: () => Entry[] | undefined;
}

/** A part of the store that follows the writes to a table, inside their transaction. */
export interface Observer {
  /** Whether it also follows `updateAll`, which users' listeners do not hear of. */
  readonly followsSilentWrites: boolean;
  /** Called before the write. The function that it returns is called after it. */
  observe(operation: Operation, ids: readonly number[]): (change: Change) => void;
}

const EVENT_NAME = oneOf(
  ...['Create', 'Update', 'Delete'].flatMap((name) => [`before${name}`, `after${name}`]),
);

export class Listeners {
  private readonly byEvent = new Map<TableEventName, readonly TableListener[]>();

  add(eventName: TableEventName, listener: TableListener): void {
    const present = this.checked(eventName, listener);
    if (!present.includes(listener)) this.byEvent.set(eventName, [...present, listener]);
  }

  remove(eventName: TableEventName, listener: TableListener): void {
    const others = this.checked(eventName, listener).filter((other) => other !== listener);
    if (others.length > 0) this.byEvent.set(eventName, others);
    else this.byEvent.delete(eventName);
  }

  get isEmpty(): boolean {
    return this.byEvent.size === 0;
  }

  of(eventName: TableEventName): readonly TableListener[] {
    return this.byEvent.get(eventName) ?? [];
  }

  private checked(eventName: TableEventName, listener: unknown): readonly TableListener[] {
    checkArgument('The event', EVENT_NAME, eventName);
    checkArgument('The listener', callback, listener);
    return this.of(eventName);
  }
}
