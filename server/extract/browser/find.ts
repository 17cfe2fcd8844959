import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { BrowserError } from '../errors';

const NAMES = [
  'chromium',
  'chromium-browser',
  'google-chrome-stable',
  'google-chrome',
  'chrome.exe',
];
const ON_MAC = ['Chromium', 'Google Chrome'].map(
  (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
);

/** @throws {BrowserError} Saying what to install. */
export function findChromium(given = process.env.RIPPLE_CHROMIUM): string {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const places = given
    ? [given]
    : [...NAMES.flatMap((name) => folders.map((folder) => join(folder, name))), ...ON_MAC];
  const found = places.find(isExecutable);
  if (found) return found;
  throw new BrowserError(
    given
      ? `There is no browser at "${given}".`
      : 'Link extraction needs Chromium. Install it (on Debian: apt-get install chromium), or give its path as "executablePath" or in RIPPLE_CHROMIUM.',
  );
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
