import type { EntryRef } from '../../content/entry';
import type { Defined } from '../../indexes/indexes';
import * as is from '../../store/input/expectations';
import { normalUrl } from '../net/urls';
import type { Outcome } from '../types';
import type { LinkResult, Results } from './results';

export interface Links {
  /** `null` until the page has been visited. */
  get(url: string): Promise<LinkResult | null>;
  /** By URL; by default the first 100. */
  list(query?: {
    outcome?: Outcome | readonly Outcome[];
    offset?: number;
    limit?: number;
  }): Promise<{ results: LinkResult[]; total: number }>;
  /** The first 100 entries of each status that have this URL. */
  usedBy(url: string): Promise<Omit<EntryRef, 'id'>[]>;
  /** Visits a URL that has a result again, or all of them. Resolves when that is done. */
  refresh(url?: string): Promise<void>;
}

const QUERY = is.group({
  outcome: is.oneOrMore(is.oneOf('ok', 'noMatch', 'refused', 'failed')),
  offset: is.wholeNumber(0),
  limit: is.wholeNumber(1),
});

export function facadeOf(
  results: Results,
  usage: readonly Defined[],
  refresh: (urls: string[]) => Promise<void>,
): Links {
  const keyOf = (url: string): string => (
    is.checkArgument('The URL', is.anyText, url),
    normalUrl(url)
  );
  return {
    get: (url) => Promise.resolve().then(() => results.get(keyOf(url))),
    list: (query = {}) =>
      Promise.resolve().then(() => {
        is.checkOptions(QUERY, query);
        const { outcome, offset, limit = 100 } = query;
        const pagination = { offset, limit, countTotal: true };
        const found = results.table.find({
          filters: outcome ? { outcome } : {},
          sort: 'url',
          pagination,
        });
        return {
          results: found.results.flatMap(({ url }) => results.get(url) ?? []),
          total: found.totalCount ?? 0,
        };
      }),
    async usedBy(url) {
      const query = { filters: { urls: keyOf(url) }, locale: '*', pagination: { limit: 100 } };
      const lists = usage.map(async ({ index, blueprint: { reading } }) =>
        (await index.find(query)).results.map(({ documentId, locale }) => ({
          documentId,
          locale,
          status: reading.status,
        })),
      );
      return (await Promise.all(lists)).flat();
    },
    async refresh(url) {
      const filters = url === undefined ? {} : { url: keyOf(url) };
      await refresh(
        results.table.getAll({ filters, includeFields: ['url'] }).map((result) => result.url),
      );
    },
  };
}
