const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { launchBrowser, logIn } = require('../support/browser');
const { createAdmin, registerAdmin } = require('../support/http');
const { servePages } = require('../support/pages');
const { createSite } = require('../support/site');

/** Set it to a folder to get a picture of every tab. */
const PICTURES = process.env.RIPPLE_SCREENSHOTS;
const TYPES = '/content-manager/collection-types';

const site = createSite();
let browser, page, origin, api, links;
const problems = [];

function noteProblems(tab) {
  tab.on('pageerror', (error) => problems.push(error.message));
  tab.on('dialog', (dialog) => {
    // Strapi asks before a form with unsaved edits is left.
    if (dialog.type() === 'beforeunload') return dialog.accept();
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  tab.on('console', (message) => {
    // The browser logs each refused request. Strapi makes some, and tests ask for others.
    const status = /^Failed to load resource.*status of (\d+)/.exec(message.text())?.[1];
    const isExpected =
      status && (!message.location().url.includes('/ripple') || /^40[013]$/.test(status));
    if (message.type() === 'error' && !isExpected) problems.push(message.text());
  });
}

const tabOf = (email) => logIn(browser, origin, { email, prepare: noteProblems });
const open = (tab, on = page) => on.goto(`${origin}/admin/settings/ripple?tab=${tab}`);
const see = (text, on = page) => on.getByText(text).first().waitFor();
const press = (name) => page.getByRole('button', { name, exact: true }).first().click();

async function edit(uid, filter) {
  const { results } = await api('GET', `${TYPES}/${uid}?${filter}`);
  await page.goto(`${origin}/admin${TYPES}/${uid}/${results[0].documentId}`);
  return results[0];
}

beforeAll(async () => {
  fs.writeFileSync(
    site.file('config/admin.js'),
    fs
      .readFileSync(site.file('config/admin.js'), 'utf8')
      .replace(
        '"serveAdminPanel":false',
        '"flags":{"nps":false,"promoteEE":false},"ai":{"enabled":false},"rateLimit":{"enabled":false}',
      ),
  );
  fs.mkdirSync(site.file('src/admin'));
  fs.writeFileSync(
    site.file('src/admin/app.js'),
    'export default { config: { tutorials: false, notifications: { releases: false } } };',
  );
  const manifest = require(site.file('package.json'));
  Object.assign(manifest.dependencies, {
    react: '^18.0.0',
    'react-dom': '^18.0.0',
    'react-router-dom': '^6.0.0',
    'styled-components': '^6.0.0',
  });
  fs.writeFileSync(site.file('package.json'), JSON.stringify(manifest));
  const env = { ...process.env, NODE_ENV: 'production', STRAPI_TELEMETRY_DISABLED: 'true' };
  execFileSync(process.execPath, ['node_modules/@strapi/strapi/bin/strapi.js', 'build'], {
    cwd: site.directory,
    env,
  });
  links = await servePages({ '/alien': '<title>Alien: the official site</title>' });
  origin = await site.start({ LINK_HOST: links.host });
  api = await registerAdmin(origin);
  browser = await launchBrowser();
  page = await tabOf('editor@example.com');
}, 600_000);

afterEach(() => expect(problems.splice(0)).toEqual([]));

afterAll(async () => {
  await browser?.close();
  links?.close();
  await site.remove();
});

test('the overview draws the paths, and its tabs work by keyboard', async () => {
  await open('overview');
  await see('All is well');
  expect(await page.getByRole('img', { name: 'movie to person, by cast.actor' }).count()).toBe(1);
  await page.getByRole('tab', { name: 'Overview' }).focus();
  await page.keyboard.press('ArrowRight');
  await see('The latest watched changes');
  await open('deliveries');
  await see('durable: true');
});

test('a rename shows its films under "Used by" and Activity, as text', async () => {
  fs.writeFileSync(site.file('cdn-is-down'), '');
  await edit('api::person.person', 'filters[name]=Sigourney Weaver');
  await see('movie through cast.actor');
  await see('<img src=x onerror=alert(1)>');
  await page.getByRole('textbox', { name: 'name' }).fill('Susan Weaver');
  await press('Save');
  await see('Saved document');
  if (PICTURES) await page.screenshot({ path: path.join(PICTURES, 'used-by.png') });

  await open('activity');
  const item = page.locator('section').filter({ hasText: 'update by Test Editor' }).first();
  await item.waitFor();
  expect([await item.locator('del').innerText(), await item.locator('ins').innerText()]).toEqual([
    'Sigourney Weaver',
    'Susan Weaver',
  ]);
  expect(await item.getByRole('link').allInnerTexts()).toEqual([
    'Susan Weaver',
    'Alien',
    'Aliens',
    '<img src=x onerror=alert(1)>',
  ]);
  await item.getByRole('link', { name: 'Aliens' }).click();
  await page.getByRole('heading', { name: 'Aliens' }).waitFor();
});

test('a rule’s message shows on a field inside a component', async () => {
  await edit('api::movie.movie', 'filters[title]=Aliens');
  await page.getByRole('button', { name: 'Lead' }).click();
  const field = page.getByRole('textbox', { name: 'character' });
  await field.fill('Warrant Officer Ellen Louise Ripley');
  await press('Save');
  await see('Keep the name short');
  expect(await field.getAttribute('aria-invalid')).toBe('true');
  await field.fill('Lead');
});

test('drift is found and repaired, and records can be searched and downloaded', async () => {
  site.sql("update persons set name = 'Sir John Hurt' where name = 'John Hurt'");
  await open('indexes');
  await press('Verify');
  await see('Found 0 missing, 2 stale and 0 orphaned.');
  await press('Repair');
  await see('Repaired 0 missing, 2 stale');
  await page.getByPlaceholder('Search movie-cards').fill('sir');
  await see('2 records');
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download NDJSON')]);
  expect(
    fs
      .readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n'),
  ).toHaveLength(4);
  await press('Rebuild');
  await see('Rebuilt.');
});

test('links show with their preview or their fault, and who uses them', async () => {
  for (const [title, website] of [
    ['Alien', '/alien'],
    ['Aliens', '/gone'],
  ]) {
    const { results } = await api('GET', `${TYPES}/api::movie.movie?filters[title]=${title}`);
    await api('PUT', `${TYPES}/api::movie.movie/${results[0].documentId}`, {
      website: links.url(website),
    });
  }
  await open('links');
  await see('Alien: the official site');
  const dead = page.getByRole('row').filter({ hasText: '404' });
  expect(await dead.getByRole('link', { name: 'Aliens' }).innerText()).toBe('Aliens');
});

test('every tab fits a narrow window, in both themes', async () => {
  for (const [colorScheme, width] of [
    ['light', 1280],
    ['dark', 1280],
    ['light', 420],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    for (const tab of ['overview', 'activity', 'indexes', 'deliveries', 'links', 'settings']) {
      if (tab === 'overview') await open(tab);
      else await page.getByRole('tab', { name: tab }).click();
      await page.getByRole('tabpanel', { name: tab }).locator('section').first().waitFor();
      if (tab === 'indexes')
        await page
          .getByPlaceholder('Search movie-cards')
          .fill('alien')
          .then(() => see('2 records'));
      if (tab === 'links') await see('Alien: the official site');
      if (PICTURES)
        await page.screenshot({ path: path.join(PICTURES, `${tab}-${colorScheme}-${width}.png`) });
      const boxes = await page
        .getByRole('tabpanel', { name: tab })
        .locator('section')
        .first()
        .boundingBox();
      expect([tab, boxes.x + boxes.width <= width]).toEqual([tab, true]);
    }
  }
  await page.setViewportSize({ width: 1280, height: 900 });
});

test('a parked event is retried, and another discarded', async () => {
  await open('deliveries');
  await see('The CDN answered 503');
  fs.rmSync(site.file('cdn-is-down'));
  await press('Discard');
  await press('Confirm');
  await see('Discarded.');
  await press('Retry');
  await see('1 delivery is due again.');
  await press('Retry all that failed');
  await see('Nothing is waiting or parked.');
  expect(fs.readFileSync(site.file('purged.log'), 'utf8').trim().split('\n')).toHaveLength(2);
});

test('a role without the permission is turned away, and one that only reads gets no buttons', async () => {
  const stranger = await tabOf((await createAdmin(api, origin, [])).email);
  await open('overview', stranger);
  await see("You don't have the permissions", stranger);
  const reader = await tabOf(
    (await createAdmin(api, origin, [{ action: 'plugin::ripple.read' }])).email,
  );
  await open('indexes', reader);
  await see('its records are hidden', reader);
  expect(await reader.getByRole('button', { name: 'Rebuild' }).count()).toBe(0);
  await Promise.all([stranger.close(), reader.close()]);
});

test('an index is a permission on the page for roles', async () => {
  await page.goto(`${origin}/admin/settings/users-permissions/roles/2`);
  await page.getByRole('button', { name: /^Ripple/ }).click();
  await see(/index-movie-cards/i);
});

test('a setting is checked on its field, and is there after a restart', async () => {
  const attempts = () => page.getByLabel('Attempts per delivery');
  await open('settings');
  await attempts().fill('0');
  await press('Save');
  await see('The number of attempts must be at least 1');
  await attempts().fill('4');
  await page.keyboard.press('Enter');
  await see('Saved.');
  await page.getByRole('switch', { name: 'Listener purge-cdn is running' }).click();
  await see(/^Paused$/);
  await page.close();

  await site.stop();
  origin = await site.start();
  page = await tabOf('editor@example.com');
  await open('settings');
  expect(await attempts().inputValue()).toBe('4');
  expect(
    await page.getByRole('switch', { name: 'Listener purge-cdn is running' }).isChecked(),
  ).toBe(false);
});
