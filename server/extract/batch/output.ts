import { randomUUID } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import type { Visit } from '../browser/visit';
import type { UrlInput } from '../types';

const FILES = { data: 'data.json', noMatch: 'no-rule-match-urls.txt', errors: 'errors.json' };
const SCREENSHOTS = 'screenshots';

export interface OutputOptions {
  readonly data: boolean;
  readonly logs: boolean;
  readonly screenshot: boolean;
  readonly useIdForScreenshotName: boolean;
  readonly withStacks: boolean;
}

/** The files of one run, or of an earlier one that it adds to. */
export class Output {
  readonly directory: string;

  constructor(
    destDir: string,
    private readonly options: OutputOptions,
  ) {
    const isEarlierRun = [...Object.values(FILES), SCREENSHOTS].some((name) =>
      existsSync(join(destDir, name)),
    );
    this.directory = resolve(
      destDir,
      isEarlierRun ? '' : `data-${new Date().toISOString().replace(/[:.]/g, '-')}`,
    );
    const { data, logs, screenshot } = options;
    if (data || logs || screenshot)
      mkdirSync(join(this.directory, screenshot ? SCREENSHOTS : ''), { recursive: true });
    for (const name of [
      ...(data ? [FILES.data] : []),
      ...(logs ? [FILES.noMatch, FILES.errors] : []),
    ]) {
      endLastLine(join(this.directory, name));
    }
  }

  write(input: UrlInput, visit: Visit): void {
    const { outcome, rule: name, data, requestStrategy, error } = visit;
    const id = randomUUID();
    const url = typeof input === 'string' ? input : input.url;
    const screenshots = visit.screenshots.map((png, at) => {
      // Only letters and digits of the URL, so that it cannot choose a path; the id keeps runs apart.
      const stem = this.options.useIdForScreenshotName ? id : `${slugOf(url)}_${id.slice(0, 8)}`;
      const file = `${SCREENSHOTS}/${stem}_${at + 1}.png`;
      writeFileSync(join(this.directory, file), png);
      return file;
    });
    const common = {
      id,
      time: new Date().toISOString(),
      url,
      ...(typeof input !== 'string' && { input }),
      screenshots,
    };
    if (outcome === 'ok') {
      if (this.options.data && data !== undefined)
        this.append(FILES.data, JSON.stringify({ ...common, name, requestStrategy, data }));
    } else if (!this.options.logs) return;
    else if (!error) this.append(FILES.noMatch, url.replace(/[\r\n]/g, ''));
    else {
      const stack = this.options.withStacks ? error.stack : undefined;
      this.append(
        FILES.errors,
        JSON.stringify({ ...common, errorType: error.name, error: error.message, stack }),
      );
    }
  }

  private append(name: string, line: string): void {
    appendFileSync(join(this.directory, name), `${line}\n`);
  }
}

function slugOf(url: string): string {
  return url
    .replace(/^https?:\/\//i, '')
    .replace(/[^A-Za-z0-9]+/g, '-')
    .slice(0, 100)
    .replace(/^-|-$/g, '');
}

/** A run that was killed may have left half a line, which the next must not run into. */
function endLastLine(file: string): void {
  const handle = openSync(file, 'a+');
  const { size } = fstatSync(handle);
  const last = Buffer.alloc(1, '\n');
  if (size > 0) readSync(handle, last, 0, 1, size - 1);
  if (last.toString() !== '\n') appendFileSync(handle, '\n');
  closeSync(handle);
}
