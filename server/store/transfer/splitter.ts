import { ValidationError } from '../error';

export type Format = 'ndjson' | 'array';

/** The text of one entry, and the line on which it starts. */
export interface Piece {
  readonly line: number;
  readonly text: string;
}

/** `values` is JSON objects one after another, each over several lines, as `jq` prints them. */
type Mode = Format | 'values';
type Expecting = 'opening' | 'value' | 'comma' | 'nothing';

const LINE_END = /\r\n?|\n/g;
const BLANK = /^[ \t]*$/;

/** Cuts text into entries as it arrives, holding on to one unfinished entry at most. */
export class Splitter {
  lines = 0;
  blankLines = 0;
  private mode: Mode | undefined;
  private pending = '';
  private afterReturn = false;
  private expecting: Expecting = 'opening';
  private value: { line: number; text: string; depth: number } | undefined;
  private inString = false;
  private isEscaped = false;
  private isLineBlank = true;
  private isLineEmpty = true;

  constructor(
    private readonly maxLength: number,
    private readonly limitText: string,
    format?: Format,
  ) {
    this.mode = format;
  }

  feed(chunk: string, isLast = false): Piece[] {
    // A line end may be cut in two between chunks.
    const whole = this.afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    if (chunk !== '') this.afterReturn = chunk.endsWith('\r');
    let text = whole.includes('\r') ? whole.replace(LINE_END, '\n') : whole;
    if (!this.mode) {
      text = this.pending + text;
      this.pending = '';
      this.mode = modeOf(text, isLast || text.length > this.maxLength);
      if (!this.mode) {
        this.pending = text;
        return [];
      }
    }
    if (this.mode === 'ndjson') return this.splitLines(text, isLast);
    const pieces = this.splitValues(text);
    if (isLast) this.finishValues();
    return pieces;
  }

  private splitLines(text: string, isLast: boolean): Piece[] {
    const lines = text.split('\n');
    lines[0] = this.pending + (lines[0] ?? '');
    this.pending = isLast && lines.at(-1) !== '' ? '' : (lines.pop() ?? '');
    const pieces: Piece[] = [];
    for (const line of lines) {
      this.lines += 1;
      this.checkLength(line, this.lines);
      if (BLANK.test(line)) this.blankLines += 1;
      else pieces.push({ line: this.lines, text: line });
    }
    this.checkLength(this.pending, this.lines + 1);
    return pieces;
  }

  private splitValues(text: string): Piece[] {
    const pieces: Piece[] = [];
    let start = 0;
    const close = (end: number): void => {
      const { line = 0, text: head = '' } = this.value ?? {};
      pieces.push({ line, text: this.checkLength(head + text.slice(start, end), line) });
      this.value = undefined;
      this.expecting = this.mode === 'array' ? 'comma' : 'value';
    };
    for (let at = 0; at < text.length; at += 1) {
      const char = text[at] as string;
      const isSpace = char === ' ' || char === '\n' || char === '\t';
      this.count(char, isSpace);
      if (this.inString) {
        this.inString = this.isEscaped || char !== '"';
        this.isEscaped = !this.isEscaped && char === '\\';
        continue;
      }
      // A number, a string or a word has no bracket to end it.
      if (this.value?.depth === 0 && (isSpace || char === ',' || char === ']')) close(at);
      if (isSpace) continue;
      if (!this.value) {
        if (this.takesPunctuation(char)) continue;
        this.value = { line: this.lines + 1, text: '', depth: 0 };
        start = at;
      }
      if (char === '"') this.inString = true;
      else if (char === '{' || char === '[') this.value.depth += 1;
      else if ((char === '}' || char === ']') && --this.value.depth <= 0) close(at + 1);
    }
    if (this.value) {
      this.value.text = this.checkLength(this.value.text + text.slice(start), this.value.line);
    }
    return pieces;
  }

  private count(char: string, isSpace: boolean): void {
    this.isLineEmpty = char === '\n';
    if (!isSpace) this.isLineBlank = false;
    if (char !== '\n') return;
    if (this.inString) this.refuse('has a string that is not closed');
    this.lines += 1;
    if (this.isLineBlank) this.blankLines += 1;
    this.isLineBlank = true;
  }

  /** Whether `char` belongs to the array around the entries. If not, an entry starts with it. */
  private takesPunctuation(char: string): boolean {
    const { expecting } = this;
    if (this.mode === 'values') return char === ',';
    if (expecting === 'nothing') this.refuse('has text after the end of the array');
    if (expecting === 'opening') {
      if (char !== '[') this.refuse('does not start a JSON array');
      this.expecting = 'value';
    } else if (char === ']') this.expecting = 'nothing';
    else if (char === ',' && expecting === 'comma') this.expecting = 'value';
    else if (char === ',') this.refuse('has a comma with no entry before it');
    else if (expecting === 'comma') this.refuse('has no comma between two entries');
    else return false;
    return true;
  }

  private finishValues(): void {
    if (this.value) this.refuse('starts an entry that does not end', this.value.line);
    if (!this.isLineEmpty) this.count('\n', true);
    if (this.mode === 'array' && this.expecting !== 'nothing') {
      this.refuse('is the last, but the array has not ended', Math.max(this.lines, 1));
    }
  }

  private checkLength(text: string, line: number): string {
    if (text.length <= this.maxLength) return text;
    throw new ValidationError(
      `Line ${line} has an entry of more than ${this.limitText}. Raise "maxLineBytes" to import it. Nothing was imported.`,
      { code: 'limit' },
    );
  }

  /** Past such a fault there is no telling where the next entry starts. */
  private refuse(fault: string, line = this.lines + 1): never {
    throw new ValidationError(`Line ${line} ${fault}. Nothing was imported.`, { code: 'import' });
  }
}

function modeOf(start: string, mustDecide: boolean): Mode | undefined {
  const text = start.trimStart();
  if (text.startsWith('[')) return 'array';
  if (/^\{[ \t]*\n/.test(text)) return 'values';
  return mustDecide || !/^(\{[ \t]*)?$/.test(text) ? 'ndjson' : undefined;
}
