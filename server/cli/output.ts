import { Presets, SingleBar } from 'cli-progress';
import type { Progress } from '../indexes/types';

/** What a command has found: as data for `--json`, as lines for people, and whether all is well. */
export interface Result {
  readonly data: unknown;
  readonly lines: readonly string[];
  readonly isBad?: boolean;
}

/** The real standard output. All else that the app prints goes to standard error. */
export function claimStdout(): (text: string | Buffer) => Promise<void> {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  // Such as `head` closing the pipe; the write's callback has the error too.
  process.stdout.on('error', () => undefined);
  return (text) =>
    new Promise((resolve, reject) => write(text, (error) => (error ? reject(error) : resolve())));
}

/** Shows a bar if standard error is a terminal. */
export async function withProgress<T>(
  label: string,
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const format = (
    _: unknown,
    { value, total, progress }: { value: number; total: number; progress: number },
  ): string =>
    `${label} ${'█'.repeat(Math.round(progress * 30)).padEnd(30, '░')} ${value}/${total}`;
  const bar = new SingleBar(
    { format, clearOnComplete: true, emptyOnZero: true },
    Presets.shades_classic,
  );
  bar.start(0, 0);
  try {
    return await work(({ done, total }) => {
      bar.setTotal(total);
      bar.update(done);
    });
  } finally {
    bar.stop();
  }
}

/** Content and errors may hold control characters, which a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) =>
    JSON.stringify(char)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );
}

export function table(rows: readonly (readonly (string | number)[])[]): string[] {
  const widths =
    rows[0]?.map((_, at) => Math.max(...rows.map((row) => String(row[at]).length))) ?? [];
  return rows.map((row) =>
    row
      .map((cell, at) => String(cell).padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}
