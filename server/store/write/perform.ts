import type { Fields } from '../input/expectations';
import { jsonById } from '../query/by-id';
import { checkTargets, checkUnreferenced } from '../relations/integrity';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import type { Operation, TableEvent, TableEventName } from './events';
import { prepareRow } from './prepare';
import type { Row, Rows } from './rows';

export interface Write {
  readonly operation: Operation;
  readonly ids: readonly number[];
  /** In the order of `ids`. Empty for a delete. */
  readonly entries: readonly Fields[];
  /** Tell no listeners. */
  readonly silent?: boolean;
}

/** The way of every write: listeners, rows, checks, observers. Call it in `table.write`. */
export function perform(table: Table, rows: Rows, write: Write): number {
  const { operation, ids, silent = false } = write;
  if (ids.length === 0) return 0;
  const observers = [...table.observers].filter((one) => !silent || one.followsSilentWrites);
  const hasListeners = !silent && !table.listeners.isEmpty;
  if (!hasListeners && observers.length === 0) {
    const count = store(table, rows, write);
    if (operation === 'Delete') checkUnreferenced(table, ids);
    return count;
  }

  const state = {};
  const pending = observers.map((observer) => observer.observe(operation, ids));
  const previous = (): string[] | undefined =>
    operation === 'Create' ? undefined : storedJson(table, write);
  const beforeListeners = hasListeners ? table.listeners.of(`before${operation}`) : [];
  if (beforeListeners.length > 0) {
    const before = previous();
    const entries = operation === 'Delete' ? parseAll(before) : [...write.entries];
    const event = eventOf(table, `before${operation}`, ids, entries, parseAll(before));
    for (const listener of beforeListeners) listener(event, state);
  }

  // Read again, because a listener may have written the same entries.
  const before = observers.length > 0 ? previous() : undefined;
  const written: string[] = [];
  const count = store(table, rows, write, written);
  const after = (): Entry[] | undefined => (operation === 'Delete' ? undefined : parseAll(written));

  const afterListeners = hasListeners ? table.listeners.of(`after${operation}`) : [];
  for (const listener of afterListeners) {
    table.connection.transactions.onCommit(() => {
      if (!table.listeners.of(`after${operation}`).includes(listener)) return;
      listener(eventOf(table, `after${operation}`, ids, after()), state);
    });
  }
  for (const finish of pending) finish({ operation, ids, before: () => parseAll(before), after });
  if (operation === 'Delete') checkUnreferenced(table, ids);
  return count;
}

function store(table: Table, rows: Rows, write: Write, written?: string[]): number {
  const { operation, ids, entries } = write;
  if (operation === 'Delete') {
    table.connection.transactions.inFlux.add(table.name);
    return ids.filter((id) => rows.remove(id)).length;
  }
  const linking: Row[] | undefined = table.definition.relations.length > 0 ? [] : undefined;
  entries.forEach((entry, position) => {
    const row = prepareRow(table, ids[position] ?? 0, entry);
    if (operation === 'Create') rows.insert(row);
    else rows.update(row);
    written?.push(row.json);
    linking?.push(row);
  });
  if (linking) checkTargets(table, linking);
  return ids.length;
}

function storedJson(table: Table, { operation, ids }: Write): string[] {
  const found = jsonById(table, ids);
  return ids.map((id) => {
    const json = found.get(id);
    // A `beforeDelete` listener may have deleted the entry itself.
    if (json === undefined && operation === 'Update') throw table.notFound(id);
    return json ?? JSON.stringify({ id });
  });
}

function parseAll(texts: readonly string[] | undefined): Entry[] | undefined {
  return texts?.map((json) => JSON.parse(json) as Entry);
}

function eventOf(
  table: Table,
  eventName: TableEventName,
  ids: readonly number[],
  entries: Fields[] | undefined,
  entriesBeforeChange?: Entry[],
): TableEvent {
  const jsonTable = table.face;
  return { eventName, jsonTable, ids: [...ids], entries: entries as Entry[], entriesBeforeChange };
}
