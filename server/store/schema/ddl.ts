import { arrayTableOf, columnOf, historyTableOf, quote, searchTableOf } from '../sql/names';
import type { IndexLayout, TableRecord } from './layout';

type Place = Pick<TableRecord, 'name' | 'prefix'>;

/** Foreign keys are deferred, so that one transaction can mend its links in any order. */
function valueType({ references }: IndexLayout): string {
  if (references === null) return '';
  return ` INTEGER REFERENCES ${quote(references)} (id) DEFERRABLE INITIALLY DEFERRED`;
}

const sqlIndexOf = (prefix: string, field: string): string =>
  `${arrayTableOf(prefix, field)}_index`;

export function createTable({ name }: Place): string {
  return `CREATE TABLE ${quote(name)} (id INTEGER PRIMARY KEY, json TEXT NOT NULL)`;
}

/** Columns have no type, so that SQLite converts nothing: the text "007" stays text. */
export function addStorage({ name, prefix }: Place, index: IndexLayout): string {
  return index.array
    ? `CREATE TABLE ${arrayTableOf(prefix, index.field)} (entry INTEGER NOT NULL, value${valueType(index)} NOT NULL, PRIMARY KEY (entry, value)) WITHOUT ROWID`
    : `ALTER TABLE ${quote(name)} ADD COLUMN ${columnOf(index.field)}${valueType(index)}`;
}

export function addSqlIndex({ name, prefix }: Place, index: IndexLayout): string[] {
  const { field, array, unique, indexed } = index;
  const on = array
    ? `${arrayTableOf(prefix, field)} (value)`
    : `${quote(name)} (${columnOf(field)})`;
  return indexed
    ? [`CREATE ${unique ? 'UNIQUE ' : ''}INDEX ${sqlIndexOf(prefix, field)} ON ${on}`]
    : [];
}

export function dropStorage({ name, prefix }: Place, index: IndexLayout): string[] {
  const { field, array, indexed } = index;
  if (array) return [`DROP TABLE ${arrayTableOf(prefix, field)}`];
  return [
    ...(indexed ? [`DROP INDEX ${sqlIndexOf(prefix, field)}`] : []),
    `ALTER TABLE ${quote(name)} DROP COLUMN ${columnOf(field)}`,
  ];
}

export function addKey({ name, prefix }: Place, key: readonly string[]): string {
  return `CREATE UNIQUE INDEX ${prefix}_key ON ${quote(name)} (${key.map(columnOf).join(', ')})`;
}

export function dropKey({ prefix }: Place): string {
  return `DROP INDEX ${prefix}_key`;
}

/** The text arrives folded and split, so the plainest tokenizer will do. */
export function addSearch({ prefix }: Place, fields: readonly string[]): string {
  const columns = fields.map((_, position) => `c${position}`).join(', ');
  return `CREATE VIRTUAL TABLE ${searchTableOf(prefix)} USING fts5 (${columns}, content = '', contentless_delete = 1, tokenize = 'ascii')`;
}

export function dropSearch({ prefix }: Place): string {
  return `DROP TABLE ${searchTableOf(prefix)}`;
}

/** Also closes the gap, if entries were written while no history was kept. */
export function startHistory({ name, prefix }: Place): string[] {
  const history = historyTableOf(prefix);
  const latest = (id: string): string =>
    `(SELECT json FROM ${history} WHERE entry = ${id} ORDER BY version DESC LIMIT 1)`;
  const insert = `INSERT INTO ${history} (entry, event, at, json)`;
  const now = "CAST(unixepoch('subsec') * 1000 AS INTEGER)";
  return [
    `CREATE TABLE IF NOT EXISTS ${history} (version INTEGER PRIMARY KEY AUTOINCREMENT, entry INTEGER NOT NULL, event TEXT NOT NULL, at INTEGER NOT NULL, json TEXT)`,
    `CREATE INDEX IF NOT EXISTS ${history}_index ON ${history} (entry)`,
    `${insert} SELECT id, 'baseline', ${now}, json FROM ${quote(name)} AS t WHERE t.json IS NOT ${latest('t.id')}`,
    `${insert} SELECT DISTINCT entry, 'delete', ${now}, NULL FROM ${history} AS h WHERE entry NOT IN (SELECT id FROM ${quote(name)}) AND ${latest('h.entry')} IS NOT NULL`,
  ];
}
