import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** Runs a script of an installed package. If it fails, so does this process; it has said why. */
export function runTool(script, args = [], env = {}) {
  const file = fileURLToPath(new URL(`../node_modules/${script}`, import.meta.url));
  const { status } = spawnSync(process.execPath, [file, ...args], {
    stdio: 'inherit',
    env: { ...process.env, ...env },
  });
  if (status !== 0) process.exit(status ?? 1);
}
