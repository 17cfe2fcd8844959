import { ValidationError } from '../error';
import { describe } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';
import { checkSynchronous, settledResult } from '../input/synchronous';
import { jsonOf } from '../query/by-id';
import { isAlwaysTrue } from '../query/operators';
import { checkSelection } from '../query/options';
import { scan } from '../query/scan';
import { compileSelection, conditionOf } from '../query/selection';
import type { Table } from '../table';
import type { Entry, IdOrKey, Updater, UpdateReport } from '../types/entries';
import type { Matcher, Selection } from '../types/queries';
import { hasId } from './ids';
import { resolveId } from './keys';
import { remove } from './mutations';
import { perform } from './perform';
import type { Rows } from './rows';

type Outcome = keyof UpdateReport;

/** Lets `updater` decide on each matching entry, in one transaction and in flat memory. */
export function sweep(
  table: Table,
  matcher: Matcher,
  updater: Updater,
  silent: boolean,
): UpdateReport {
  checkSynchronous('The updater', updater);
  if (typeof matcher === 'function') checkSynchronous('The predicate', matcher);
  else if (!silent) checkHasCondition(table, matcher);
  const selection = typeof matcher === 'function' ? {} : matcher;
  return table.write((rows) => {
    const report = { updated: 0, unchanged: 0, deleted: 0 };
    for (const ids of scan<number>(table, selection, 'id')) {
      for (const id of ids) {
        // Read only now: the write of an earlier entry may have changed this one.
        const json = jsonOf(table, id);
        if (json === undefined) continue;
        if (typeof matcher === 'function') {
          if (!settledResult('The predicate', matcher(JSON.parse(json) as Entry))) continue;
        }
        report[decide(table, rows, json, updater, silent).outcome] += 1;
      }
    }
    return report;
  });
}

export function deleteWhere(table: Table, matcher: Matcher): number {
  if (typeof matcher === 'function') return sweep(table, matcher, () => null, false).deleted;
  checkHasCondition(table, matcher);
  return table.write(() => {
    let deleted = 0;
    for (const ids of scan<number>(table, matcher, 'id')) deleted += remove(table, ids);
    return deleted;
  });
}

/** Reads, changes and writes one entry while no other process can write. */
export function modify(table: Table, idOrKey: IdOrKey, updater: Updater): Fields | null {
  checkSynchronous('The updater', updater);
  return table.write((rows) => {
    const id = resolveId(table, idOrKey);
    const json = id === undefined ? undefined : jsonOf(table, id);
    if (json === undefined) throw table.notFound(idOrKey);
    return decide(table, rows, json, updater, false).entry;
  });
}

/** `modify`, for an edit whose own result is wanted. */
export function edit<R>(table: Table, idOrKey: IdOrKey, change: (entry: Fields) => R): R {
  let result: R | undefined;
  modify(table, idOrKey, (entry) => {
    result = change(entry);
    if (!hasId(entry)) throw new ValidationError('The id of an entry cannot be removed.');
    return result !== false;
  });
  return result as R;
}

/** An empty search box or a missing filter must not stand for every entry. */
function checkHasCondition(table: Table, selection: Selection): void {
  checkSelection(selection);
  const { sql } = conditionOf(table, compileSelection(table, selection));
  if (!isAlwaysTrue(sql)) return;
  throw new ValidationError('The query has no condition. To mean every entry, pass () => true.');
}

function decide(
  table: Table,
  rows: Rows,
  json: string,
  updater: Updater,
  silent: boolean,
): { outcome: Outcome; entry: Fields | null } {
  const stored = JSON.parse(json) as Entry;
  const { id } = stored;
  const { transactions } = table.connection;
  const { started } = transactions;
  const verdict: unknown = settledResult('The updater', updater(stored));
  if (verdict === false) return { outcome: 'unchanged', entry: JSON.parse(json) as Entry };
  if (verdict === null) {
    remove(table, [id]);
    return { outcome: 'deleted', entry: null };
  }
  if (verdict !== undefined && verdict !== true && !isObject(verdict)) {
    throw new ValidationError(
      `The updater must return an object, true, false, null or nothing, not ${describe(verdict)}. If that is the value of an assignment, put the function's body in braces.`,
    );
  }
  if (transactions.started !== started && jsonOf(table, id) !== json) {
    throw new ValidationError(
      `The updater of entry ${id} has written that entry by another call, which storing its result would undo.`,
    );
  }
  const given = isObject(verdict) ? verdict : stored;
  const entry = hasId(given) ? given : { ...given, id };
  perform(table, rows, { operation: 'Update', ids: [id], entries: [entry], silent });
  return { outcome: 'updated', entry };
}
