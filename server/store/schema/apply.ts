import { isEqual } from 'lodash';
import { JsonTableError, ValidationError } from '../error';
import { named } from '../input/describe';
import { checkArgument, text, type Fields } from '../input/expectations';
import { sqliteCodeOf } from '../sql/functions';
import type { Table } from '../table';
import { columnValue, duplicateFields } from '../write/index-values';
import { Rows, type Row } from '../write/rows';
import { saveRecord } from './catalog';
import type { Index } from './definition';
import type { TableRecord } from './layout';
import { NOTHING, planTable, showPlan, type Fill, type Plan } from './plan';

const CHUNK_SIZE = 1000;

/** Makes the database match the table's definition, or leaves it as it was. */
export function applyDefinition(table: Table, mayCreate: boolean, stale = NOTHING): TableRecord {
  const { connection, name, definition } = table;
  const makePlan = (): Plan => {
    const plan = planTable(connection, name, definition, stale);
    if (plan.stored || mayCreate) return plan;
    throw new JsonTableError(`The table ${named(name)} does not exist in the database.`);
  };
  // With nothing to do, it takes no lock and works on a read-only file.
  const { stored, wanted, steps } = connection.transactions.read(makePlan);
  if (steps.length === 0 && isEqual(stored, wanted)) return wanted;
  return connection.transactions.write(() => {
    const plan = makePlan();
    for (const line of showPlan(plan)) table.debug('schema', line);
    for (const step of plan.steps) {
      if (typeof step === 'string') execute(table, step);
      else fill(table, plan.wanted, step);
    }
    saveRecord(connection, plan.wanted);
    return plan.wanted;
  });
}

/** @param fields Default: all, and the search. */
export function reindex(table: Table, fields?: readonly string[]): void {
  const { indexes, search } = table.definition;
  const isSearched = (name: string): boolean => search.some(({ field }) => field === name);
  for (const field of fields ?? []) {
    checkArgument('A field', text, field);
    if (!isSearched(field)) table.index(field);
  }
  table.ensureReady();
  table.init(false, {
    fields: fields ?? [...indexes.keys()],
    search: fields?.some(isSearched) ?? true,
  });
}

function execute(table: Table, sql: string): void {
  try {
    table.connection.db.exec(sql);
  } catch (cause) {
    if (sqliteCodeOf(cause) !== 'SQLITE_CONSTRAINT_UNIQUE') throw cause;
    const fields = duplicateFields(table.definition, cause).map(({ field }) => named(field));
    throw new ValidationError(
      `${fields.join(' and ')} cannot be made unique: entries of ${named(table.name)} share a value.`,
      { code: 'duplicate', cause },
    );
  }
}

function fill(table: Table, record: TableRecord, parts: Fill): void {
  const { connection, definition, sqlName } = table;
  const columns = definition.columns.filter(({ field }) => parts.fields.includes(field));
  const rows = new Rows(table, record);
  const chunk = connection.statement<{ id: number; json: string }>(
    `SELECT id, json FROM ${sqlName} WHERE id > ? ORDER BY id LIMIT ${CHUNK_SIZE}`,
  );
  for (let found = chunk.all(0); found.length > 0; found = chunk.all(found.at(-1)?.id)) {
    for (const { id, json } of found) {
      const row = { id, json, data: JSON.parse(json) as Fields };
      try {
        fillColumns(table, columns, row);
        rows.derive(row, parts);
      } catch (error) {
        const cause = rows.explain(row, error);
        if (!(cause instanceof ValidationError)) throw cause;
        const message = `Cannot index entry ${id} of ${named(table.name)}. ${cause.message}`;
        throw new ValidationError(message, { code: cause.code, cause });
      }
    }
  }
}

function fillColumns(table: Table, columns: readonly Index[], { id, data }: Row): void {
  // Leaving nulls alone lets a relation be added before its target table is created.
  const filled = columns
    .map((index) => ({ column: index.column, value: columnValue(table.definition, index, data) }))
    .filter(({ value }) => value !== null);
  if (filled.length === 0) return;
  const assignments = filled.map(({ column }) => `${column} = ?`).join(', ');
  table.connection
    .statement(`UPDATE ${table.sqlName} SET ${assignments} WHERE id = ?`)
    .run(...filled.map(({ value }) => value), id);
}
