import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const filesIn = (input) =>
  statSync(input).isDirectory()
    ? readdirSync(input)
        .sort()
        .flatMap((name) => filesIn(path.join(input, name)))
    : [input];

/** Runs `build` unless `stamp` shows that it has succeeded for these very files and folders. */
export function ifStale(stamp, inputs, build) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesIn)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  build();
  mkdirSync(path.dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}
