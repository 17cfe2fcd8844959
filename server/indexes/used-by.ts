import type { Engine } from '../changes/engine';
import { toRef, type Entry, type EntryRef, type Status } from '../content/entry';
import { contentTypeNamed } from '../content/model';
import type { Sql } from '../content/sql';
import { versionsOf } from '../content/versions';
import * as is from '../store/input/expectations';
import type { Indexes } from './indexes';
import type { Node } from './reading/tree';
import { rootsBehind } from './tracking/walk';
import { watchedPaths } from './watched-paths';

const MAX_ENTRIES = 1000;

export interface UsedByQuery {
  documentId: string;
  /** Default: every locale. */
  locale?: string | null;
  /** Default: both versions. */
  status?: Status;
}

/** The entries of one type that reach an entry by one watched path. */
export interface Usage {
  uid: string;
  path: string;
  /** Up to 1,000. */
  entries: EntryRef[];
  /** Whether there are more than those. */
  hasMore: boolean;
}

const QUERY = is.required(
  is.group<UsedByQuery>({
    documentId: is.required(is.text),
    locale: is.either(is.text, is.nothing),
    status: is.oneOf('draft', 'published'),
  }),
);

export async function usedBy(
  engine: Engine,
  indexes: Indexes,
  uid: string,
  query: UsedByQuery,
): Promise<Usage[]> {
  is.checkOptions(QUERY, query);
  const { sql } = engine.relay;
  const versions = await versionsFor(sql, uid, query);
  const usages: Usage[] = [];
  for (const { uid: source, path, ends } of watchedPaths(engine, indexes)) {
    const starts = ends
      .filter((node) => node.from && node.uid === uid)
      .map((node) => [node, versions] as const);
    const { entries, hasMore } = await firstRoots(sql, starts, MAX_ENTRIES);
    if (entries.length > 0)
      usages.push({ uid: source, path, entries: entries.map(toRef), hasMore });
  }
  return usages;
}

export async function firstRoots(
  sql: Sql,
  starts: readonly (readonly [Node, readonly Entry[]])[],
  limit: number,
): Promise<{ entries: Entry[]; hasMore: boolean }> {
  const found = new Map<string, Entry>();
  for await (const entries of rootsBehind(sql, starts)) {
    for (const entry of entries) found.set(entry.key, entry);
    if (found.size > limit) break;
  }
  const entries = [...found.values()].sort((a, b) => a.id - b.id);
  return { entries: entries.slice(0, limit), hasMore: entries.length > limit };
}

async function versionsFor(
  sql: Sql,
  uid: string,
  { documentId, locale, status }: UsedByQuery,
): Promise<Entry[]> {
  const { draftAndPublish, localized } = contentTypeNamed(sql.tables.catalog, uid);
  const all = await versionsOf(sql, uid, [{ documentId }]);
  return all.filter(
    (entry) =>
      (!draftAndPublish || !status || entry.status === status) &&
      (!localized || !locale || entry.locale === locale),
  );
}
