const { chromium } = require('playwright-core');
const { findChromium } = require('../../dist/server/extract/browser/find');
const { PASSWORD } = require('./http');

const launchBrowser = () => chromium.launch({ executablePath: findChromium() });

/** A new tab on the admin panel. `prepare` gets it before it loads anything. */
async function logIn(browser, origin, { email = 'editor@example.com', prepare } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 } });
  // The admin panel asks other hosts for news. Here they answer with nothing.
  await context.route(
    (url) => url.hostname !== '127.0.0.1',
    (route) => route.fulfill({ json: {} }),
  );
  const tab = await context.newPage();
  tab.setDefaultTimeout(20_000);
  prepare?.(tab);
  await tab.goto(`${origin}/admin/auth/login`);
  await tab.getByLabel('Email').fill(email);
  await tab.locator('input[name=password]').fill(PASSWORD);
  await tab.getByRole('button', { name: 'Login' }).click();
  await tab.waitForURL(/\/admin\/?$/);
  return tab;
}

module.exports = { launchBrowser, logIn };
