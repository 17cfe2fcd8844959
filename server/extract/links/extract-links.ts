import { join } from 'node:path';
import type { Core, UID } from '@strapi/strapi';
import { engineOf } from '../../changes/engine';
import { DataFolder } from '../../content/data-folder';
import { Indexes, type Defined } from '../../indexes/indexes';
import { linkSetsOf } from '../../plugin/admin/link-sets';
import { messageOf } from '../../store/input/describe';
import * as is from '../../store/input/expectations';
import { MILLISECONDS } from '../batch/web-extractor';
import { checkInstalled } from '../browser/launcher';
import { normalHost } from '../net/addresses';
import { checkRules, loadRules, RULES } from '../rules/load';
import { previewRule } from '../rules/preview';
import type { ExtractionRule, Rules } from '../types';
import { Crawler } from './crawler';
import { facadeOf, type Links } from './facade';
import { Results } from './results';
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
    maxAgeDays: is.positiveNumber,
    maxConcurrency: is.wholeNumber(1, 50),
    timeoutMs: MILLISECONDS,
    maxBytes: is.wholeNumber(1),
    executablePath: is.text,
  }),
);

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
  let prepared: ExtractionRule[] | undefined;
  const crawler = new Crawler(name, engine.relay, usage, results, {
    browser,
    policy: { allowHosts, maxBytes },
    maxConcurrency: options.maxConcurrency ?? 2,
    maxAgeDays: options.maxAgeDays,
    screenshots: options.screenshots ?? true,
    pageTimeoutMs: timeoutMs,
    urlTimeoutMs: timeoutMs,
    rules: async () => (prepared ??= await prepare(rules, results.directory)),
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

async function prepare(rules: Rules, destDir: string): Promise<ExtractionRule[]> {
  const loaded = await loadRules(rules);
  for (const rule of loaded) await rule.init?.({ destDir });
  return loaded;
}
