import { uniqBy } from 'lodash';
import type { Entry } from './entry';
import { holdersOfEntries, type Window } from './holders';
import { lastStep, type Route } from './route';
import type { Sql } from './sql';

const PAGE_ROWS = 2000;
const PARTS = 16;

/**
 * Like `holdersOfEntries`, a bounded number at a time. A range of link ids that holds too many is
 * cut up; unlike `order by`, that needs no sorting of all matches for each page.
 */
export async function* holderPages(
  sql: Sql,
  route: Route,
  entries: readonly Entry[],
  range: Pick<Window, 'after' | 'upTo'> = {},
): AsyncGenerator<Entry[], void> {
  const { after = 0, upTo } = range;
  // One link can lead to more than a page only if a component is shared, so that is taken whole.
  const window: Window = { ...range, limit: upTo === after + 1 ? undefined : PAGE_ROWS };
  const found = await holdersOfEntries(sql, route, entries, window);
  if (!window.isFull) {
    yield uniqBy(
      found.map(({ holder }) => holder),
      'key',
    );
    return;
  }
  const end = upTo ?? (await lastLinkId(sql, route));
  const step = Math.max(Math.ceil((end - after) / PARTS), 1);
  for (let from = after; from < end; from += step) {
    yield* holderPages(sql, route, entries, { after: from, upTo: Math.min(from + step, end) });
  }
  // Publishing gives links new ids, so those that have moved meanwhile are past the end.
  if (upTo === undefined) yield* holderPages(sql, route, entries, { after: end });
}

async function lastLinkId(sql: Sql, route: Route): Promise<number> {
  const table = sql.table(sql.tables.storage(lastStep(route).field)?.table ?? '');
  const [row] = await sql.rows(`select max(id) as id from ${table}`);
  return Number(row?.id ?? 0);
}
