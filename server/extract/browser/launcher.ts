import type { Browser, PuppeteerNode } from 'puppeteer-core';
import { messageOf } from '../../store/input/describe';
import { BrowserError } from '../errors';
import { findChromium } from './find';

const CLOSE_MS = 2000;

/** With these, a page has no way out but its proxy. */
const CONFINED = [
  '--disable-quic',
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1',
];

export interface BrowserOptions {
  readonly executablePath?: string;
  readonly headless?: boolean;
  readonly isConfined?: boolean;
}

/** @throws {BrowserError} If the driver or the browser is not installed. It loads neither. */
export function checkInstalled({ executablePath }: BrowserOptions): string {
  try {
    require.resolve('puppeteer-core/package.json');
  } catch (cause) {
    throw new BrowserError(
      'Link extraction needs the package puppeteer-core. Run: npm install puppeteer-core@24',
      { cause },
    );
  }
  return findChromium(executablePath);
}

/** One browser, started when it is first needed and again after a crash. */
export class Launcher {
  isClosed = false;
  private current: Promise<Browser> | undefined;
  private readonly others: Launcher[] = [];

  constructor(private readonly options: BrowserOptions) {}

  /** For a browser of its own, which closes with this one at the latest. */
  another(): Launcher {
    this.others.push(new Launcher(this.options));
    return this.others.at(-1) as Launcher;
  }

  get(): Promise<Browser> {
    if (this.isClosed) return Promise.reject(new BrowserError('The browser has been closed.'));
    const started = (this.current ??= this.launch().then((browser) =>
      browser.once('disconnected', () => {
        if (this.current === started) this.current = undefined;
      }),
    ));
    return started;
  }

  async close(): Promise<void> {
    const { current } = this;
    [this.current, this.isClosed] = [undefined, true];
    await Promise.all(this.others.map((other) => other.close()));
    const browser = await current?.catch(() => undefined);
    const timer = setTimeout(() => browser?.process()?.kill('SIGKILL'), CLOSE_MS);
    await browser?.close().catch(() => undefined);
    clearTimeout(timer);
  }

  private async launch(): Promise<Browser> {
    const { headless = true, isConfined } = this.options;
    const executablePath = checkInstalled(this.options);
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- an optional peer
      const driver = require('puppeteer-core') as PuppeteerNode;
      return await driver.launch({
        executablePath,
        headless,
        // Chromium quits when the pipe closes, so it cannot outlive even a killed process.
        pipe: true,
        handleSIGINT: false,
        handleSIGTERM: false,
        handleSIGHUP: false,
        defaultViewport: { width: 1280, height: 800 },
        // A pop-up would push the page into the background, where it may never be drawn.
        ignoreDefaultArgs: isConfined ? ['--disable-popup-blocking'] : [],
        args: [
          '--disable-features=HttpsUpgrades',
          ...(isConfined ? CONFINED : []),
          // It refuses to start as root with its sandbox on.
          ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
        ],
      });
    } catch (cause) {
      throw new BrowserError(`The browser did not start: ${messageOf(cause)}`, { cause });
    }
  }
}
