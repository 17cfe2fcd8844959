import type { StandardSchemaV1 } from '@standard-schema/spec';
import { safeParse } from '../../validate/core/parse';
import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';
import { plainJson } from '../json/plain';
import { depopulated } from '../relations/populate';
import type { Table } from '../table';
import type { Row } from './rows';

/** What will be stored for an entry. The entry itself stays as it is. */
export function prepareRow(table: Table, id: number, entry: Fields): Row {
  const data = plainJson(depopulated(table, entry));
  if (!isObject(data) || data.id !== id) {
    const found = describe(isObject(data) ? data.id : undefined);
    throw new ValidationError(`The id of an entry cannot change: ${id} has become ${found}.`);
  }
  const { schema } = table.definition;
  if (schema) {
    const content = { ...data };
    delete content.id;
    checkSchema(`An entry of ${named(table.name)}`, schema, content);
  }
  return { id, data, json: JSON.stringify(data) };
}

export function checkSchema(subject: string, schema: StandardSchemaV1, data: unknown): void {
  const { issues } = safeParse(schema, data, { mode: 'json' });
  if (!issues) return;
  const shown = issues
    .slice(0, 3)
    .map(({ path, message }) => (path.length > 0 ? `${message} (at ${path.join('.')})` : message));
  throw new ValidationError(`${subject} does not fit the schema: ${shown.join('; ')}`, {
    code: 'schema',
    issues,
  });
}
