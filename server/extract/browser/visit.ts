import type { Browser, BrowserContext, Page } from 'puppeteer-core';
import { within } from '../../journal/within';
import { messageOf } from '../../store/input/describe';
import { BrowserError, HttpError, LimitError, RefusedError, TimeoutError } from '../errors';
import { Gate, type Policy } from '../net/gate';
import { candidatesOf, isWeb } from '../net/urls';
import { applyRules, type Match } from '../rules/apply';
import type { ExtractionRule, Outcome, UrlInput } from '../types';
import type { Launcher } from './launcher';

const MAX_REDIRECTS = 10;
const MAX_SCREENSHOTS = 20;
/** How long a page may go on loading and running scripts once its document is there. */
const SETTLE_MS = 5000;
const QUIET_MS = 300;
/** The browser may report a download's response only after it has aborted the navigation. */
const ANSWER_MS = 3000;
const CLOSE_MS = 5000;

export interface VisitOptions {
  readonly rules: readonly ExtractionRule[];
  readonly pageTimeoutMs: number;
  /** For loading and rules together. */
  readonly urlTimeoutMs: number;
  readonly screenshots: boolean;
  /** Without one, any address is visited. */
  readonly policy?: Policy;
}

export interface Visit extends Partial<Match> {
  readonly outcome: Outcome;
  readonly screenshots: readonly Uint8Array[];
  /** `domContentLoaded` if the page was still loading when the rules ran. */
  readonly requestStrategy?: 'networkIdle' | 'domContentLoaded';
  readonly error?: { name: string; message: string; stack?: string };
}

/** @throws {BrowserError} All else that goes wrong is the URL's outcome. */
export async function visit(
  launcher: Launcher,
  input: UrlInput,
  options: VisitOptions,
): Promise<Visit> {
  const screenshots: Uint8Array[] = [];
  try {
    const candidates = candidatesOf(typeof input === 'string' ? input : input.url);
    const attempt = (browser: Browser): Promise<Visit> =>
      inContext(browser, { input, candidates, options, screenshots });
    const browser = await launcher.get();
    return await attempt(browser).catch(async (error: unknown) => {
      if (browser.connected || launcher.isClosed) throw error;
      // Another page may have crashed it. Alone, this one can take no other down.
      const own = launcher.another();
      screenshots.length = 0;
      return attempt(await own.get()).finally(() => own.close());
    });
  } catch (error) {
    if (error instanceof BrowserError) throw error;
    const { name = 'Error', stack } = Object(error) as Partial<Error>;
    const outcome = error instanceof RefusedError ? 'refused' : 'failed';
    return { outcome, screenshots, error: { name, message: messageOf(error), stack } };
  }
}

interface Job {
  readonly input: UrlInput;
  readonly candidates: readonly URL[];
  readonly options: VisitOptions;
  readonly screenshots: Uint8Array[];
}

/** Each URL gets cookies, a cache and a proxy of its own. Closing them ends whatever hangs. */
async function inContext(browser: Browser, job: Job): Promise<Visit> {
  const { policy, urlTimeoutMs } = job.options;
  const gate = policy && new Gate(policy);
  let context: Promise<BrowserContext> | undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    const proxy = gate && { proxyServer: await gate.open(), proxyBypassList: ['<-loopback>'] };
    context = browser.createBrowserContext({ ...proxy, downloadBehavior: { policy: 'deny' } });
    const expiry = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(new TimeoutError(`The page took more than ${urlTimeoutMs} ms.`)),
        urlTimeoutMs,
      );
    });
    const work = context.then(async (one) => onPage(await one.newPage(), gate, job));
    return await Promise.race([work, expiry, ...(gate ? [gate.overflow] : [])]);
  } finally {
    clearTimeout(timer);
    gate?.close();
    const closed = context?.then((one) => one.close()).catch(() => undefined);
    // A browser that does not answer this is hung as a whole.
    await within(CLOSE_MS, Promise.resolve(closed)).catch(() => browser.process()?.kill('SIGKILL'));
  }
}

async function onPage(page: Page, gate: Gate | undefined, job: Job): Promise<Visit> {
  const { input, candidates, options, screenshots } = job;
  let destination: URL | undefined;
  const broken = new Promise<never>((_, reject) => {
    page.on('error', reject);
    page.on('request', (request) => {
      if (!request.isNavigationRequest() || request.frame() !== page.mainFrame()) return;
      destination = new URL(request.url());
      if (request.redirectChain().length > MAX_REDIRECTS)
        reject(new LimitError(`It redirects more than ${MAX_REDIRECTS} times.`));
    });
  });
  page.on('dialog', (dialog) => void dialog.dismiss().catch(() => undefined));
  /** The browser knows only that its proxy hung up. */
  const cause = (error?: unknown): unknown => {
    if (
      /ERR_UNSAFE_REDIRECT|ERR_UNKNOWN_URL_SCHEME/.test(messageOf(error)) ||
      (destination && !isWeb(destination))
    ) {
      return new RefusedError('It leads to an address that is not http or https.');
    }
    return (destination && gate?.faultOf(destination)) ?? error;
  };
  const shoot = async (): Promise<void> => {
    if (options.screenshots && screenshots.length < MAX_SCREENSHOTS)
      screenshots.push(await page.screenshot());
  };

  const run = async (): Promise<Visit> => {
    const requestStrategy = await load(page, candidates, options.pageTimeoutMs);
    if (!requestStrategy) return { outcome: 'noMatch', screenshots };
    await shoot();
    const match = await applyRules(page, input, options.rules, shoot);
    // A script may have sent it on meanwhile, to where it got no further.
    const fault = page.url().startsWith('chrome-error:')
      ? (cause() ?? new Error('It leads to a page that does not load.'))
      : undefined;
    if (fault) throw fault as Error;
    return { outcome: match ? 'ok' : 'noMatch', ...match, screenshots, requestStrategy };
  };
  return Promise.race([
    run().catch((error: unknown) =>
      Promise.reject(error instanceof HttpError ? error : (cause(error) as Error)),
    ),
    broken,
  ]);
}

/** @returns `undefined` if the link works but leads to no page, as a download does. */
async function load(
  page: Page,
  [url, ...others]: readonly URL[],
  timeout: number,
): Promise<Visit['requestStrategy']> {
  const answered = new Promise<true>((resolve) => {
    page.on('response', (response) => {
      const isOwn =
        response.request().isNavigationRequest() && response.frame() === page.mainFrame();
      if (isOwn && response.ok()) resolve(true);
    });
  });
  try {
    const response = await page.goto(String(url), { waitUntil: 'domcontentloaded', timeout });
    if (response && response.status() >= 400) throw new HttpError(response.status());
  } catch (error) {
    const message = messageOf(error);
    if (
      message.startsWith('net::ERR_ABORTED') &&
      (await within(ANSWER_MS, answered).catch(() => false))
    )
      return undefined;
    if (others.length > 0 && message.startsWith('net::')) return load(page, others, timeout);
    throw error;
  }
  return page
    .waitForNetworkIdle({ idleTime: QUIET_MS, timeout: Math.min(SETTLE_MS, timeout / 3) })
    .then(
      () => 'networkIdle',
      () => 'domContentLoaded',
    );
}
