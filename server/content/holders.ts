import { uniq } from 'lodash';
import type { Entry, Values } from './entry';
import { firstField, lastStep, type Route } from './route';
import { identityNames, type Fragment, type Sql } from './sql';
import type { Storage } from './tables';
import { ofDocuments } from './versions';

/** An entry, and what it holds at the end of a route. */
export interface Holding<Held> {
  readonly holder: Entry;
  readonly held: Held;
}

/** Limits a search to a range of ids in the last link table, and to a number of rows. */
export interface Window {
  readonly after?: number;
  readonly upTo?: number;
  readonly limit?: number;
  /** Set by the search if the limit cut it short. */
  isFull?: boolean;
}

/** The entries from which `route` leads to one of these rows, which may be components. */
export async function holdersOfRows(
  sql: Sql,
  route: Route,
  ids: readonly number[],
  window?: Window,
): Promise<Holding<number>[]> {
  const storage = sql.tables.storage(lastStep(route).field);
  if (ids.length === 0 || !storage) return [];
  // Every join takes time to plan, and the link has the target's id already.
  const fromLink = storage.targetKey === 'id';
  const id = fromLink ? `l${route.length - 1}.${sql.quote(storage.to)}` : 't.id';
  const start = { where: sql.inIds(id, ids), columns: [`${id} as id`], fromLink, window };
  return walkBack(sql, route, start, (row) => Number(row.id));
}

/** Like `holdersOfRows`, by entry key. It finds an entry even if another transaction has just republished it. */
export async function holdersOfEntries(
  sql: Sql,
  route: Route,
  entries: readonly Entry[],
  window?: Window,
): Promise<Holding<string>[]> {
  const { target } = lastStep(route);
  const { draftAndPublish } = sql.tables.catalog.model(target);
  const movable: Entry[] = [];
  const keys = new Map<number, string>();
  for (const entry of entries) {
    if (draftAndPublish && entry.documentId) movable.push(entry);
    else keys.set(entry.id, entry.key);
  }

  const byRow = await holdersOfRows(sql, route, [...keys.keys()], window);
  const found = byRow.map(({ holder, held }) => ({ holder, held: keys.get(held) as string }));
  if (movable.length === 0) return found;

  const start = {
    where: ofDocuments(sql, target, movable, uniq(movable.map(({ status }) => status))),
    columns: sql.identityColumns(target, 't'),
    fromLink: false,
    window,
  };
  const byDocument = await walkBack(sql, route, start, (row) => sql.entryOf(target, row).key);
  const wanted = new Set(movable.map(({ key }) => key));
  return [...found, ...byDocument.filter(({ held }) => wanted.has(held))];
}

interface Start {
  readonly where: Fragment;
  readonly columns: readonly string[];
  /** Leaves out the target's table, `t`. */
  readonly fromLink: boolean;
  readonly window: Window | undefined;
}

/** The part of a walk's statement that depends on the route alone. */
interface Way {
  readonly columns: string;
  readonly tables: string;
  readonly filter: Fragment;
}

const HOLDER = identityNames('holder');
const ways = { fromLink: new WeakMap<Route, Way>(), fromTarget: new WeakMap<Route, Way>() };

async function walkBack<Held>(
  sql: Sql,
  route: Route,
  { where, columns, fromLink, window }: Start,
  heldOf: (row: Values) => Held,
): Promise<Holding<Held>[]> {
  const known = fromLink ? ways.fromLink : ways.fromTarget;
  const way = known.get(route) ?? wayBack(sql, route, fromLink);
  if (!way) return [];
  known.set(route, way);
  const bounds = window ? boundsOf(window, `l${route.length - 1}.id`) : '';
  const rows = await sql.query({
    text: `select ${way.columns}, ${columns.join(', ')} from ${way.tables} where ${where.text}${way.filter.text}${bounds}`,
    bindings: [...where.bindings, ...way.filter.bindings],
    recurs: where.recurs && !window,
  });
  if (window && rows.length > (window.limit ?? Infinity)) {
    window.isFull = true;
    return [];
  }
  const root = firstField(route).owner;
  return rows.map((row) => ({ holder: sql.entryOf(root, row, HOLDER), held: heldOf(row) }));
}

/** Starts at the far end, and takes each link table by its index. */
function wayBack(sql: Sql, route: Route, fromLink: boolean): Way | undefined {
  const { tables } = sql;
  const sources: string[] = [];
  const filters: Fragment[] = [];
  const add = (table: string, alias: string, on: string): void => {
    const source = `${sql.table(table)} ${alias}`;
    sources.push(sources.length === 0 ? source : `${sql.join} ${source} on ${on}`);
  };

  let reached = '';
  for (const [index, { field, target }] of [...route.entries()].reverse()) {
    const storage = tables.storage(field);
    if (!storage) return undefined;
    const link = `l${index}`;
    if (sources.length === 0 && !fromLink) {
      add(tables.table(target), 't', '');
      reached = `t.${sql.quote(storage.targetKey)}`;
    }
    add(storage.table, link, `${link}.${sql.quote(storage.to)} = ${reached}`);
    filters.push(sql.linkFilter(link, storage, target));
    reached = `${link}.${sql.quote(storage.from)}`;
    if (index === 0 || outlivesOwner(storage))
      add(tables.table(field.owner), `o${index}`, `o${index}.id = ${reached}`);
  }

  return {
    columns: sql.identityColumns(firstField(route).owner, 'o0', HOLDER).join(', '),
    tables: sources.join(' '),
    filter: {
      text: filters.map(({ text }) => text).join(''),
      bindings: filters.flatMap(({ bindings }) => bindings),
    },
  };
}

function boundsOf({ after, upTo, limit }: Window, linkId: string): string {
  return [
    after === undefined ? '' : ` and ${linkId} > ${after}`,
    upTo === undefined ? '' : ` and ${linkId} <= ${upTo}`,
    limit === undefined ? '' : ` limit ${limit + 1}`,
  ].join('');
}

/** No foreign key removes the inverse side of a polymorphic link, such as media, with its owner. */
function outlivesOwner({ side }: Storage): boolean {
  return side === 'inverse';
}
