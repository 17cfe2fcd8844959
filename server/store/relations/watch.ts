import { isEqual, union } from 'lodash';
import * as is from '../input/expectations';
import type { JsonTable } from '../json-table';
import { valuesAt } from '../json/paths';
import { entriesById } from '../query/by-id';
import { rowsOf } from '../query/run';
import { arrayTableOf, ID_LIST } from '../sql/names';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import type { Change, Observer, Operation, TableEventName } from '../write/events';
import { resolvePath, type Hop } from './path';

export interface RelationChangeEvent {
  /** The watched table. */
  jsonTable: JsonTable;
  idsAffected: number[];
  /** The write. `ids`, `entries` and `entriesBeforeChange` are in the same order. */
  causedBy: {
    jsonTable: JsonTable;
    /** The watched path. */
    field: string;
    eventName: TableEventName;
    ids: number[];
    entries: Entry[] | undefined;
    entriesBeforeChange?: Entry[];
  };
}

export type RelationChangeListener = (event: RelationChangeEvent) => unknown;

export interface RelationChangeOptions {
  /** Also call the listener inside a delete, ahead of it, so that it can remove links. */
  emitBeforeDelete?: boolean;
  causedBy?: { includeEntriesBeforeChangeInAfterEvents?: boolean };
}

const OPTIONS = is.group<RelationChangeOptions>({
  emitBeforeDelete: is.flag,
  causedBy: is.group({ includeEntriesBeforeChangeInAfterEvents: is.flag }),
});

interface Watch {
  readonly root: Table;
  readonly path: string;
  readonly hops: readonly Hop[];
  readonly listener: RelationChangeListener;
  readonly options: RelationChangeOptions;
}

/** Follows one table on a watched path. `depth` is the number of hops that lead to it. */
class Lookout implements Observer {
  readonly followsSilentWrites = false;

  constructor(
    readonly watch: Watch,
    readonly table: Table,
    private readonly depths: readonly number[],
  ) {}

  observe(operation: Operation, ids: readonly number[]): (change: Change) => void {
    const { options } = this.watch;
    // Links to an entry are removed along with it, so they are followed ahead of the delete.
    const losing = operation === 'Delete' ? this.affectedBy(() => ids) : undefined;
    if (losing?.length && options.emitBeforeDelete) {
      const found = entriesById(this.table, ids);
      const entries = ids.map((id) => found.get(id) ?? { id });
      this.emit(losing, {
        eventName: 'beforeDelete',
        ids: [...ids],
        entries,
        entriesBeforeChange: entries,
      });
    }
    return (change) => {
      const affected = losing ?? this.affectedBy((depth) => this.changedAt(depth, change));
      if (affected.length === 0) return;
      const includesBefore = options.causedBy?.includeEntriesBeforeChangeInAfterEvents;
      this.table.connection.transactions.onCommit(() =>
        this.emit(affected, {
          eventName: `after${operation}`,
          ids: [...ids],
          entries: change.after(),
          ...(includesBefore && { entriesBeforeChange: change.before() }),
        }),
      );
    };
  }

  /** At the path's end every write counts; on the way there, one that changes the next link. */
  private changedAt(depth: number, { ids, before, after }: Change): readonly number[] {
    const onward = this.watch.hops[depth]?.index.segments;
    if (!onward) return ids;
    const [old, now] = [before(), after()];
    return ids.filter(
      (_, at) => !isEqual(valuesAt(old?.[at], onward), valuesAt(now?.[at], onward)),
    );
  }

  private affectedBy(idsAt: (depth: number) => readonly number[]): number[] {
    const { hops } = this.watch;
    return union(
      ...this.depths.map((depth) => hops.slice(0, depth).reduceRight(holders, idsAt(depth))),
    );
  }

  private emit(
    idsAffected: readonly number[],
    cause: Omit<RelationChangeEvent['causedBy'], 'jsonTable' | 'field'>,
  ): void {
    const { root, path, listener } = this.watch;
    if (!this.table.observers.has(this)) return;
    const causedBy = { jsonTable: this.table.face, field: path, ...cause };
    listener({ jsonTable: root.face, idsAffected: [...idsAffected], causedBy });
  }
}

function holders(ids: readonly number[], { from, index }: Hop): readonly number[] {
  if (ids.length === 0) return ids;
  const sql = index.array
    ? `SELECT DISTINCT entry FROM ${arrayTableOf(from.record.prefix, index.field)} WHERE value IN ${ID_LIST} ORDER BY +entry`
    : `SELECT id FROM ${from.sqlName} WHERE ${index.column} IN ${ID_LIST} ORDER BY +id`;
  return rowsOf<number>(from, sql, [JSON.stringify(ids)]);
}

export function watchRelations(
  root: Table,
  paths: readonly string[],
  listener: RelationChangeListener,
  options: RelationChangeOptions = {},
): void {
  is.checkOptions(OPTIONS, options);
  const watches = [...new Set(paths)].map((path) => {
    return { root, path, hops: resolvePath(root, path), listener, options };
  });
  unwatchRelations(root, paths, listener);
  for (const watch of watches) {
    const stops = [root, ...watch.hops.map(({ to }) => to)];
    // The watched entry's own links belong to the path "".
    const depths = [...stops.keys()].slice(watch.hops.length > 0 ? 1 : 0);
    for (const table of new Set(depths.map((depth) => stops[depth] as Table))) {
      table.observers.add(
        new Lookout(
          watch,
          table,
          depths.filter((depth) => stops[depth] === table),
        ),
      );
    }
  }
}

export function unwatchRelations(
  root: Table,
  paths: readonly string[],
  listener: RelationChangeListener,
): void {
  is.checkArgument('The paths', is.oneOrMore(is.anyText), paths);
  is.checkArgument('The listener', is.callback, listener);
  removeWatches(
    root,
    (watch) => watch.root === root && watch.listener === listener && paths.includes(watch.path),
  );
}

/** Ends every watch whose path touches the table. */
export function unwatchTable(table: Table): void {
  removeWatches(table, ({ root, hops }) => root === table || hops.some(({ to }) => to === table));
}

function removeWatches({ group }: Table, isMeant: (watch: Watch) => boolean): void {
  for (const { observers } of group?.values() ?? []) {
    for (const observer of observers) {
      if (observer instanceof Lookout && isMeant(observer.watch)) observers.delete(observer);
    }
  }
}
