import { times } from 'lodash';
import { ValidationError } from '../error';
import { HistoryLog } from '../history/log';
import { describe, messageOf, named } from '../input/describe';
import type { Fields } from '../input/expectations';
import { valueAt } from '../json/paths';
import { searchText } from '../query/words';
import type { Index } from '../schema/definition';
import type { TableRecord } from '../schema/layout';
import { sqliteCodeOf, sqlValue, type SqlValue } from '../sql/functions';
import { arrayTableOf, searchTableOf } from '../sql/names';
import type { Table } from '../table';
import { arrayValues, columnValue, duplicateFields } from './index-values';

const ITEMS_PER_INSERT = 8;

/** An entry that is fit to be stored. */
export interface Row {
  readonly id: number;
  readonly data: Fields;
  readonly json: string;
}

interface ArrayTable {
  readonly index: Index;
  /** For one item, for two, and so on. */
  readonly inserts: readonly string[];
  readonly select: string;
  readonly remove: string;
  readonly removeOne: string;
}

/** Keeps an entry and all that is derived from it in step. Call it in a write transaction. */
export class Rows {
  private readonly sql: Record<
    'insert' | 'update' | 'updateJson' | 'remove' | 'words' | 'removeWords',
    string
  >;
  private readonly arrays: readonly ArrayTable[];
  private readonly history: HistoryLog | undefined;

  constructor(
    private readonly table: Table,
    { prefix, layout }: TableRecord,
  ) {
    const { sqlName, definition, connection } = table;
    const columns = ['json', ...definition.columns.map(({ column }) => column)];
    const words = definition.search.map((_, position) => `c${position}`);
    const insertInto = (name: string, names: string[]): string =>
      `INSERT INTO ${name} (${names.join(', ')}) VALUES (${names.map(() => '?').join(', ')})`;
    this.sql = {
      insert: insertInto(sqlName, [...columns, 'id']),
      update: `UPDATE ${sqlName} SET ${columns.map((name) => `${name} = ?`).join(', ')} WHERE id = ?`,
      updateJson: `UPDATE ${sqlName} SET json = ? WHERE ${definition.columns.map(({ column }) => `+${column} IS ? AND `).join('')}id = ?`,
      remove: `DELETE FROM ${sqlName} WHERE id = ?`,
      words: insertInto(searchTableOf(prefix), [...words, 'rowid']),
      removeWords: `DELETE FROM ${searchTableOf(prefix)} WHERE rowid = ?`,
    };
    this.arrays = definition.arrays.map((index) => {
      const name = arrayTableOf(prefix, index.field);
      return {
        index,
        // FAIL, since the caller rolls back anyway. ABORT would flush the search index each time.
        inserts: times(
          ITEMS_PER_INSERT,
          (more) =>
            `INSERT OR FAIL INTO ${name} (entry, value) VALUES (?, ?)${', (?, ?)'.repeat(more)} ON CONFLICT (entry, value) DO NOTHING`,
        ),
        select: `SELECT value FROM ${name} WHERE entry = ?`,
        remove: `DELETE FROM ${name} WHERE entry = ?`,
        removeOne: `DELETE FROM ${name} WHERE entry = ? AND value = ?`,
      };
    });
    this.history = layout.history ? new HistoryLog(connection, prefix) : undefined;
  }

  insert(row: Row): void {
    try {
      this.run(this.sql.insert, this.valuesOf(row));
      this.derive(row);
    } catch (error) {
      throw this.explain(row, error);
    }
    this.history?.record(row.id, 'create', row.json);
  }

  update(row: Row): void {
    try {
      this.updateColumns(row);
      for (const array of this.arrays) this.updateItems(array, row);
      if (this.table.definition.search.length > 0) this.run(this.sql.removeWords, [row.id]);
      this.derive(row, { fields: [], search: true });
    } catch (error) {
      throw this.explain(row, error);
    }
    this.history?.record(row.id, 'update', row.json);
  }

  /** @returns Whether there was such an entry. */
  remove(id: number): boolean {
    try {
      this.clearDerived(id);
      if (this.run(this.sql.remove, [id]) === 0) return false;
    } catch (error) {
      throw this.explain({ id, data: {} }, error);
    }
    this.history?.record(id, 'delete', null);
    return true;
  }

  /** Fills the array tables and the search, or only `some` of them. */
  derive(row: Row, some?: { fields: readonly string[]; search: boolean }): void {
    for (const array of this.arrays) {
      if (some && !some.fields.includes(array.index.field)) continue;
      this.insertItems(array, row.id, arrayValues(array.index, row.data));
    }
    const { search } = this.table.definition;
    if (search.length === 0 || some?.search === false) return;
    this.run(this.sql.words, [
      ...search.map(({ segments }) => searchText(row.data, segments)),
      row.id,
    ]);
  }

  /** Says in the user's terms why SQLite refused a row. */
  explain({ id, data }: Omit<Row, 'json'>, cause: unknown): unknown {
    const { name, definition, connection } = this.table;
    const code = sqliteCodeOf(cause);
    if (code === 'SQLITE_CONSTRAINT_PRIMARYKEY' || code === 'SQLITE_CONSTRAINT_UNIQUE') {
      const values = duplicateFields(definition, cause).map(
        ({ field, segments }) => `${named(field)} ${describe(valueAt(data, segments))}`,
      );
      return new ValidationError(
        `The table ${named(name)} already has an entry with ${values.join(' and ') || `the id ${id}`}.`,
        { code: 'duplicate', cause },
      );
    }
    const orphan =
      messageOf(cause).startsWith('no such table') &&
      definition.relations.find(({ target = '' }) => !connection.tableNamed(target));
    if (!orphan) return cause;
    return new ValidationError(
      `The relation ${named(orphan.field)} of ${named(name)} points to the table ${named(orphan.target ?? '')}, which does not exist.`,
      { code: 'relation', cause },
    );
  }

  /** SQLite rewrites the index of each column that is set, even to the value that it has. */
  private updateColumns(row: Row): void {
    const values = this.valuesOf(row);
    if (this.run(this.sql.updateJson, values) > 0) return;
    if (this.run(this.sql.update, values) === 0) throw this.table.notFound(row.id);
  }

  private insertItems({ inserts }: ArrayTable, id: number, items: readonly SqlValue[]): void {
    for (let from = 0; from < items.length; from += ITEMS_PER_INSERT) {
      const values: SqlValue[] = [];
      for (const item of items.slice(from, from + ITEMS_PER_INSERT)) values.push(id, item);
      this.run(inserts[values.length / 2 - 1] as string, values);
    }
  }

  private updateItems(array: ArrayTable, { id, data }: Row): void {
    const { index, select, removeOne } = array;
    const present = new Set(
      this.table.connection.column<string | number>(select).all(id).map(sqlValue),
    );
    const wanted = new Set(arrayValues(index, data));
    for (const value of present) if (!wanted.has(value)) this.run(removeOne, [id, value]);
    this.insertItems(
      array,
      id,
      [...wanted].filter((value) => !present.has(value)),
    );
  }

  private valuesOf({ id, data, json }: Row): SqlValue[] {
    const { definition } = this.table;
    const values: SqlValue[] = [json];
    for (const index of definition.columns) values.push(columnValue(definition, index, data));
    values.push(id);
    return values;
  }

  private clearDerived(id: number): void {
    for (const { remove } of this.arrays) this.run(remove, [id]);
    if (this.table.definition.search.length > 0) this.run(this.sql.removeWords, [id]);
  }

  private run(sql: string, values: readonly SqlValue[]): number {
    this.table.debug('query', sql, values);
    return this.table.connection.statement(sql).run(...values).changes;
  }
}
