import { partition, uniq } from 'lodash';
import type { Entry } from './entry';
import { firstField, lastStep, type Route } from './route';
import { idList, type Fragment, type Sql } from './sql';

/** An entry, and what it holds at the end of a route. */
export interface Holding<Held> {
  readonly holder: Entry;
  readonly held: Held;
}

/** The entries from which `route` leads to one of these rows, which may be components. */
export async function holdersOfRows(
  sql: Sql,
  route: Route,
  ids: readonly number[],
): Promise<Holding<number>[]> {
  if (ids.length === 0) return [];
  const start = { text: `t.id in (${idList(ids)})`, bindings: [] };
  return walkBack(sql, route, start, ['t.id'], (row) => Number(row.id));
}

/** Like `holdersOfRows`, but finds an entry even if another transaction has just republished it. */
export async function holdersOfEntries(
  sql: Sql,
  route: Route,
  entries: readonly Entry[],
): Promise<Holding<Entry>[]> {
  const { target } = lastStep(route);
  const { draftAndPublish } = sql.tables.catalog.model(target);
  const [movable, fixed] = partition(entries, (entry) => draftAndPublish && entry.documentId);
  const starts: Fragment[] = [];
  if (movable.length > 0) starts.push(documentsOf(sql, target, movable));
  if (fixed.length > 0) {
    starts.push({ text: `t.id in (${idList(fixed.map(({ id }) => id))})`, bindings: [] });
  }
  const columns = sql.identityColumns(target, 't');
  const found: Holding<Entry>[][] = [];
  for (const start of starts) {
    found.push(await walkBack(sql, route, start, columns, (row) => sql.entryOf(target, 't', row)));
  }
  const wanted = new Set(entries.map(({ key }) => key));
  return found.flat().filter(({ held }) => wanted.has(held.key));
}

function documentsOf(sql: Sql, uid: string, entries: readonly Entry[]): Fragment {
  const column = (name: string): string => `t.${sql.quote(sql.tables.column(uid, name) ?? name)}`;
  const documentIds = uniq(entries.map(({ documentId }) => documentId));
  const documents = sql.inStrings(column('documentId'), documentIds);
  const statuses = uniq(entries.map(({ status }) => status));
  if (statuses.length > 1) return documents;
  const test = statuses[0] === 'draft' ? 'is null' : 'is not null';
  return { ...documents, text: `${documents.text} and ${column('publishedAt')} ${test}` };
}

/** One statement that starts at the far end and takes each link table by its index. */
async function walkBack<Held>(
  sql: Sql,
  route: Route,
  start: Fragment,
  heldColumns: string[],
  heldOf: (row: Record<string, unknown>) => Held,
): Promise<Holding<Held>[]> {
  const { tables, join } = sql;
  const root = firstField(route).owner;
  const joins: Fragment[] = [];
  let previous = 't';
  for (const [index, { field, target }] of [...route.entries()].reverse()) {
    const storage = tables.storage(field);
    if (!storage) return [];
    const [link, owner] = [`l${index}`, `o${index}`];
    const filter = sql.linkFilter(link, storage, target);
    joins.push({
      text: `${join} ${sql.table(storage.table)} ${link}
        on ${link}.${sql.quote(storage.to)} = ${previous}.${sql.quote(storage.targetKey)}${filter.text}
        ${join} ${sql.table(tables.table(field.owner))} ${owner}
        on ${owner}.id = ${link}.${sql.quote(storage.from)}`,
      bindings: filter.bindings,
    });
    previous = owner;
  }
  const rows = await sql.rows(
    `select ${[...sql.identityColumns(root, 'o0'), ...heldColumns].join(', ')}
     from ${sql.table(tables.table(lastStep(route).target))} t
     ${joins.map(({ text }) => text).join(' ')} where ${start.text}`,
    [...joins, start].flatMap(({ bindings }) => bindings),
  );
  return rows.map((row) => ({ holder: sql.entryOf(root, 'o0', row), held: heldOf(row) }));
}
