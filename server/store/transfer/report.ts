import { sortedIndexBy } from 'lodash';
import type { Format, Piece } from './splitter';

const LISTED_ERRORS = 1000;
const SHOWN_CHARACTERS = 200;

/** The path of a file, or a stream of its bytes. */
export type ImportSource = string | AsyncIterable<Uint8Array | string>;

export interface ImportOptions {
  /** For an entry whose id or key the table has: report its line, or replace. @default 'report' */
  existing?: 'report' | 'replace';
  /** Import nothing if any line is bad. */
  strict?: boolean;
  /** Default: by the first character. */
  format?: Format;
  /** For a file that is neither UTF-8 nor UTF-16, such as `'windows-1252'`. */
  encoding?: string;
  /** The most for one line, or for one entry of an array. Default: 16 MiB. */
  maxLineBytes?: number;
}

export interface BadLine {
  line: number;
  message: string;
  /** The start of the line. */
  text: string;
}

export interface ImportReport {
  lines: number;
  inserted: number;
  replaced: number;
  blank: number;
  bad: number;
  /** The first thousand bad lines, in order. */
  errors: BadLine[];
}

export function emptyReport(): ImportReport {
  return { lines: 0, inserted: 0, replaced: 0, blank: 0, bad: 0, errors: [] };
}

export function addBadLine(report: ImportReport, { line, text }: Piece, message: string): void {
  report.bad += 1;
  // Copied, because a slice would keep its whole line in memory.
  const error = structuredClone({ line, message, text: text.slice(0, SHOWN_CHARACTERS) });
  const place = sortedIndexBy<{ line: number }>(report.errors, { line: line + 1 }, 'line');
  report.errors.splice(place, 0, error);
  report.errors.splice(LISTED_ERRORS);
}
