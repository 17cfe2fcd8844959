import { createReadStream } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { ValidationError } from '../error';
import { describe } from '../input/describe';
import { openDatabase } from '../sql/open';
import { hasId } from '../write/ids';
import { encodingOf, HEAD_BYTES, type Encoding } from './encoding';
import { parseEntry } from './parse-entry';
import { addBadLine, emptyReport, type ImportOptions, type ImportSource } from './report';
import { Splitter, type Piece } from './splitter';

const MAX_LINE_BYTES = 16 * 1024 * 1024;
const BATCH_ENTRIES = 500;
const BATCH_CHARACTERS = 1_000_000;

/**
 * The sound lines of a source, in a temporary database that SQLite deletes by itself. Reading is
 * asynchronous, and a transaction cannot wait; staged, the lines can be stored in one.
 */
export class Staging {
  readonly report = emptyReport();
  private readonly db: Database = openDatabase('');

  constructor(private readonly options: ImportOptions) {
    this.db.exec(
      'PRAGMA journal_mode = OFF; CREATE TABLE lines (line INTEGER, has_id INTEGER, text TEXT); BEGIN',
    );
  }

  async read(source: ImportSource): Promise<void> {
    const { encoding: label, format, maxLineBytes = MAX_LINE_BYTES } = this.options;
    let rest = Buffer.alloc(0);
    let reader: { encoding: Encoding; splitter: Splitter } | undefined;
    const feed = (bytes: Buffer, isLast: boolean): void => {
      rest = Buffer.concat([rest, bytes]);
      if (!reader) {
        if (rest.length < HEAD_BYTES && !isLast) return;
        const encoding = encodingOf(rest, label);
        const maxLength = maxLineBytes / encoding.unitBytes;
        reader = { encoding, splitter: new Splitter(maxLength, `${maxLineBytes} bytes`, format) };
        rest = rest.subarray(encoding.skip);
      }
      const { encoding, splitter } = reader;
      const whole = rest.length - (rest.length % encoding.unitBytes);
      // Half a unit at the end stands in as half a surrogate pair, which cannot be decoded either.
      const units =
        encoding.units(rest.subarray(0, whole)) + (isLast && whole < rest.length ? '\ud800' : '');
      rest = rest.subarray(whole);
      this.add(splitter.feed(units, isLast), encoding);
      Object.assign(this.report, { lines: splitter.lines, blank: splitter.blankLines });
    };
    for await (const chunk of typeof source === 'string' ? createReadStream(source) : source) {
      feed(bytesOf(chunk), false);
    }
    feed(Buffer.alloc(0), true);
  }

  /** Lines with an id come first, so that no id that is given out can collide with theirs. */
  *batches(): Generator<Piece[], void> {
    const select = this.db.prepare<[number], Piece>(
      'SELECT line, text FROM lines WHERE has_id = ?',
    );
    for (const withId of [1, 0]) {
      let [batch, characters]: [Piece[], number] = [[], 0];
      for (const piece of select.iterate(withId)) {
        characters += piece.text.length;
        if (batch.push(piece) < BATCH_ENTRIES && characters < BATCH_CHARACTERS) continue;
        yield batch;
        [batch, characters] = [[], 0];
      }
      if (batch.length > 0) yield batch;
    }
  }

  /** @throws Unless it is only this line that is at fault, and bad lines are to be reported. */
  reject(piece: Piece, error: unknown): void {
    if (!(error instanceof ValidationError)) throw error;
    if (!this.options.strict) return addBadLine(this.report, piece, error.message);
    throw new ValidationError(`Line ${piece.line}: ${error.message} Nothing was imported.`, {
      code: 'import',
      issues: error.issues,
      cause: error,
    });
  }

  close(): void {
    this.db.close();
  }

  private add(pieces: readonly Piece[], encoding: Encoding): void {
    const insert = this.db.prepare('INSERT INTO lines VALUES (?, ?, ?)');
    for (const { line, text: units } of pieces) {
      // Files that were joined end to end have a byte-order mark where each began.
      const text = encoding.decode(units)?.replace(/^\ufeff/, '');
      try {
        if (text === undefined) {
          throw new ValidationError(
            `It is not ${encoding.name} text. If the file has another encoding, name it in the option "encoding".`,
          );
        }
        insert.run(line, Number(hasId(parseEntry(text))), text);
      } catch (error) {
        this.reject({ line, text: text ?? units }, error);
      }
    }
  }
}

function bytesOf(chunk: unknown): Buffer {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (ArrayBuffer.isView(chunk))
    return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  throw new ValidationError(`The stream must give bytes or text, not ${describe(chunk)}.`);
}
