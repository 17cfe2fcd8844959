import { ValidationError } from '../error';
import { named } from '../input/describe';
import { checkArgument, flag } from '../input/expectations';
import { count } from '../query/find';
import { scan } from '../query/scan';
import type { Connection } from '../sql/connection';
import { arrayTableOf, historyTableOf, quote, searchTableOf } from '../sql/names';
import type { Table } from '../table';
import type { Entry } from '../types/entries';
import { reserveIds } from '../write/ids';
import { createWithId } from '../write/mutations';
import { allRecords, recordOf, saveRecord } from './catalog';
import { TABLE_NAME } from './definition';
import type { TableRecord } from './layout';

// These go by what the database says of a table, and so work on tables that are not registered.

export function truncateTable(connection: Connection, name: string, resetId: boolean): void {
  checkArgument('resetId', flag, resetId);
  const { db } = connection;
  alter(connection, name, (table, record) => {
    if (record?.layout.history) {
      const history = historyTableOf(record.prefix);
      db.prepare(
        `INSERT INTO ${history} (entry, event, at) SELECT id, 'delete', max(?, coalesce((SELECT max(at) FROM ${history} WHERE entry = id), 0)) FROM ${quote(table)}`,
      ).run(Date.now());
    }
    for (const part of [...arrayTablesOf(record), quote(table)]) db.exec(`DELETE FROM ${part}`);
    for (const words of searchTablesOf(record)) {
      db.exec(`INSERT INTO ${words} (${words}) VALUES ('delete-all')`);
    }
    if (!resetId) return;
    if (record) db.prepare('UPDATE _ripple_tables SET last_id = 0 WHERE name = ?').run(table);
    else if (connection.tableNamed('sqlite_sequence')) {
      db.prepare('DELETE FROM sqlite_sequence WHERE name = ?').run(table);
    }
  });
}

export function dropTable(connection: Connection, name: string): void {
  const { db } = connection;
  alter(connection, name, (table, record) => {
    for (const part of [...partsOf(record), quote(table)]) db.exec(`DROP TABLE IF EXISTS ${part}`);
    if (record) db.prepare('DELETE FROM _ripple_tables WHERE name = ?').run(table);
  });
}

export function renameTable(connection: Connection, name: string, newName: string): void {
  checkArgument('The new name', TABLE_NAME, newName);
  const { db } = connection;
  alter(connection, name, (table, record) => {
    const occupant = connection.tableNamed(newName);
    if (occupant !== undefined && occupant !== table) {
      throw new ValidationError(`There is a table ${named(occupant)} already.`, {
        code: 'duplicate',
      });
    }
    // By way of a third name, because SQLite takes a change of case for a collision.
    db.exec(`ALTER TABLE ${quote(table)} RENAME TO _ripple_renaming`);
    db.exec(`ALTER TABLE _ripple_renaming RENAME TO ${quote(newName)}`);
    if (record) db.prepare('UPDATE _ripple_tables SET name = ? WHERE name = ?').run(newName, table);
    for (const other of allRecords(connection)) {
      const indexes = other.layout.indexes.map((index) =>
        index.references === table ? { ...index, references: newName } : index,
      );
      saveRecord(connection, { ...other, layout: { ...other.layout, indexes } });
    }
  });
}

/** Keeps ids, and does not give out again those that the source has used. Fires no events. */
export function copyEntries(source: Table, target: Table): void {
  if (source === target) throw new ValidationError('A table cannot be copied onto itself.');
  source.ensureReady();
  target.write(() => {
    target.connection.transactions.inFlux.add(target.name);
    if (count(target, {}) > 0) {
      throw new ValidationError(`The table ${named(target.name)} must be empty to be copied into.`);
    }
    for (const chunk of scan<string>(source, {}, 'json')) {
      createWithId(
        target,
        chunk.map((json) => JSON.parse(json) as Entry),
        { silent: true },
      );
    }
    const lastId = source.connection.column<number>(
      'SELECT last_id FROM _ripple_tables WHERE name = ?',
    );
    reserveIds(target, lastId.all(source.name));
  });
}

/** The SQL tables that belong to a JSON table, besides its own. The last may not exist. */
function partsOf(record: TableRecord | undefined): string[] {
  if (!record) return [];
  return [...arrayTablesOf(record), ...searchTablesOf(record), historyTableOf(record.prefix)];
}

export function searchTablesOf(record: TableRecord | undefined): string[] {
  return record?.layout.search.length ? [searchTableOf(record.prefix)] : [];
}

function arrayTablesOf(record: TableRecord | undefined): string[] {
  if (!record) return [];
  const arrays = record.layout.indexes.filter(({ array }) => array);
  return arrays.map(({ field }) => arrayTableOf(record.prefix, field));
}

function alter(
  connection: Connection,
  name: string,
  work: (table: string, record: TableRecord | undefined) => void,
): void {
  checkArgument('The name of a table', TABLE_NAME, name);
  connection.transactions.write(() => {
    const table = connection.tableNamed(name);
    if (table !== name) {
      const hint = table === undefined ? '' : ` Did you mean ${named(table)}?`;
      throw new ValidationError(`There is no table ${named(name)}.${hint}`, { code: 'not_found' });
    }
    work(table, recordOf(connection, table));
  });
}
