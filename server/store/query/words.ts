import asciiFolder from 'fold-to-ascii';
import { ValidationError } from '../error';
import { isObject } from '../input/expectations';
import { valuesAt, type Segments } from '../json/paths';
import { foldCase } from '../sql/functions';

const MAX_SEARCH_LENGTH = 1000;
const MAX_SEARCH_WORDS = 32;

const NOT_ASCII = /[\u0080-\uffff]/;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;
/** Accents of Latin, Greek and Cyrillic; vowel points of Hebrew and Arabic; the soft hyphen. */
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u05b0-\u05bd]|[\u064b-\u0652]|\u00ad/g;
/** These scripts put no spaces between words, so each character is a token and a word a phrase. */
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/gu;

/** Entries and searches are both split here, so they agree. A change to it is a new file format. */
function wordsOf(text: string): string[] {
  if (!NOT_ASCII.test(text)) return text.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  const bare = text.normalize('NFKD').replace(OPTIONAL_MARKS, '').normalize('NFC');
  const words = foldCase(asciiFolder.foldMaintaining(bare)).match(WORD) ?? [];
  return words.map((word) => word.replace(UNSPACED, ' $& '));
}

/** All text and numbers at and below a path, as the search index takes them. */
export function searchText(data: unknown, segments: Segments): string {
  return textIn(valuesAt(data, segments));
}

function textIn(value: unknown): string {
  if (typeof value === 'number') return String(value);
  // SQLite's tokenizer splits ASCII as `wordsOf` does, and much faster.
  if (typeof value === 'string') return NOT_ASCII.test(value) ? wordsOf(value).join(' ') : value;
  if (Array.isArray(value)) return value.map(textIn).join(' ');
  return isObject(value) ? textIn(Object.values(value)) : '';
}

/** An FTS5 query for entries that have every word, whole or as a prefix. Whole counts for more. */
export function matchQuery(search: string): string {
  const words = search.length > MAX_SEARCH_LENGTH ? undefined : [...new Set(wordsOf(search))];
  if (!words || words.length > MAX_SEARCH_WORDS) {
    throw new ValidationError(
      `A search can have ${MAX_SEARCH_LENGTH} characters and ${MAX_SEARCH_WORDS} words.`,
      { code: 'limit' },
    );
  }
  // The empty phrase matches nothing, which is right for a search of punctuation only.
  return words.map((word) => `("${word}" OR "${word}"*)`).join(' AND ') || '""';
}
