import { join } from 'node:path';
import type { Core, UID } from '@strapi/strapi';
import { once } from 'lodash';
import { engineOf } from '../../changes/engine';
import { DataFolder } from '../../content/data-folder';
import type { EntryRef } from '../../content/entry';
import { Indexes, type Defined } from '../../indexes/indexes';
import { linkSetsOf } from '../../plugin/admin/link-sets';
import { messageOf } from '../../store/input/describe';
import * as is from '../../store/input/expectations';
import { MILLISECONDS } from '../batch/web-extractor';
import { checkInstalled } from '../browser/launcher';
import { normalHost } from '../net/addresses';
import { normalUrl } from '../net/urls';
import { checkRules, loadRules, RULES } from '../rules/load';
import { previewRule } from '../rules/preview';
import type { Outcome, Rules } from '../types';
import { Crawler } from './crawler';
import { Results, type LinkResult } from './results';
import { usageDefinitions } from './usage';

export interface ExtractLinksOptions {
  source: UID.ContentType;
  /** A text attribute; dotted, inside components and dynamic zones. */
  field: string;
  /** Default: `previewRule`. */
  rules?: Rules;
  /** Hosts to visit even if they are not on a public address: `'intranet'`, `'10.0.0.5:8080'`. */
  allowHosts?: readonly string[];
  /** @default true */
  screenshots?: boolean;
  /** Visit a page again once its result is this old. Default: never. */
  maxAgeDays?: number;
  /** @default 2 */
  maxConcurrency?: number;
  /** For loading and rules together. @default 30000 */
  timeoutMs?: number;
  /** Of all that one page loads. Default: 25 MiB. */
  maxBytes?: number;
  /** Of Chromium. Default: `RIPPLE_CHROMIUM`, or the one on the `PATH`. */
  executablePath?: string;
}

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

const NAME: is.Expectation = {
  expected: 'up to 48 letters, digits, "-" and "_"',
  accepts: (name) => typeof name === 'string' && /^[A-Za-z0-9][\w-]{0,47}$/.test(name),
};
const OPTIONS = is.required(
  is.group<ExtractLinksOptions>({
    source: is.required(is.text),
    field: is.required(is.text),
    // Not `RULES` itself, whose keys are checked with the rules.
    rules: { expected: RULES.expected, accepts: RULES.accepts },
    allowHosts: { expected: 'a list of hosts', accepts: is.isTextList },
    screenshots: is.flag,
    maxAgeDays: {
      expected: 'a number above 0',
      accepts: (days) => Number.isFinite(days) && Number(days) > 0,
    },
    maxConcurrency: is.wholeNumber(1, 50),
    timeoutMs: MILLISECONDS,
    maxBytes: is.wholeNumber(1),
    executablePath: is.text,
  }),
);
const QUERY = is.group({
  outcome: is.oneOrMore(is.oneOf('ok', 'noMatch', 'refused', 'failed')),
  offset: is.wholeNumber(0),
  limit: is.wholeNumber(1),
});

/**
 * Visits the pages that a field links to, in the background, and keeps what rules extract from them.
 * Call it in `bootstrap`.
 *
 * @throws If the options are wrong, or the driver or the browser is not installed.
 * @example
 * const links = extractLinks(strapi, 'film-sites', { source: 'api::movie.movie', field: 'website' });
 */
export function extractLinks(
  strapi: Core.Strapi,
  name: string,
  options: ExtractLinksOptions,
): Links {
  is.checkArgument('The name', NAME, name);
  is.checkOptions(OPTIONS, options);
  const {
    source,
    field,
    rules = previewRule,
    timeoutMs = 30_000,
    maxBytes = 25 * 1024 * 1024,
  } = options;
  const engine = engineOf(strapi);
  const definitions = usageDefinitions(engine.catalog, source, field);
  const allowHosts = (options.allowHosts ?? []).map(normalHost);
  const browser = { executablePath: checkInstalled(options), isConfined: true };
  checkRules(rules);

  const indexes = Indexes.of(strapi);
  const usage = definitions.map(
    ([status, definition]) =>
      indexes.find(indexes.define(`links-${name}-${status}`, definition).name) as Defined,
  );
  const folder = DataFolder.of(strapi);
  const results = new Results(folder.open('links'), name, join(folder.create(), 'links', name));
  const crawler = new Crawler(name, engine.relay, usage, results, {
    browser,
    policy: { allowHosts, maxBytes },
    maxConcurrency: options.maxConcurrency ?? 2,
    maxAgeDays: options.maxAgeDays,
    screenshots: options.screenshots ?? true,
    pageTimeoutMs: timeoutMs,
    urlTimeoutMs: timeoutMs,
    rules: once(async () => {
      const loaded = await loadRules(rules);
      for (const rule of loaded) await rule.init?.({ destDir: results.directory });
      return loaded;
    }),
  });
  if (!engine.relay.isGuest) engine.relay.followers.add(crawler);

  const links = facadeOf(results, usage, (urls) =>
    engine.outsideTransaction('refresh', () => crawler.refresh(urls)),
  );
  linkSetsOf(strapi).set(name, {
    ...links,
    field,
    blueprint: (usage[0] as Defined).blueprint,
    state: () => ({
      waiting: crawler.waiting,
      error: crawler.worker.error === undefined ? null : messageOf(crawler.worker.error),
    }),
  });
  return links;
}

function facadeOf(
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
