// Installs from the lock file unless that is done. It may use nothing but Node's own modules.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readPackages = (file) => {
  const url = new URL(file, root);
  return existsSync(url) ? JSON.parse(readFileSync(url, 'utf8')).packages : {};
};

// npm writes this second lock file when an installation has succeeded.
const installed = readPackages('node_modules/.package-lock.json');
const isMissing = ([location, { version, optional, devOptional }]) =>
  location.startsWith('node_modules/') &&
  !optional &&
  !devOptional &&
  (!installed[location] || installed[location].version !== version);

if (Object.entries(readPackages('package-lock.json')).some(isMissing)) {
  console.log('Installing dependencies. The first time, this takes a few minutes.');
  execSync('npm ci --include=dev', { cwd: root, stdio: 'inherit' });
}
