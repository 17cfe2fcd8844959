import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import { isObject, type Fields } from '../input/expectations';
import { didYouMean } from '../input/suggest';
import type { Index } from '../schema/definition';
import { arrayTableOf } from '../sql/names';
import type { Table } from '../table';
import { Operands } from './operands';
import { joined, NEGATIONS, not, OPERATORS, type Test } from './operators';
import type { Fragment } from './run';

const MAX_DEPTH = 16;
const MAX_CONDITIONS = 500;

export const LOGICAL = ['$and', '$or', '$not'];
const NULL_TESTS = ['$null', '$notNull'];
const ALL_OPERATORS = [...OPERATORS.keys(), ...NEGATIONS.keys(), ...NULL_TESTS, ...LOGICAL];

const itemLookups = new WeakMap<Index, { prefix: string; sql: string; source: string }>();

interface Place {
  readonly table: Table;
  /** The dotted path that the keys around this part of the filter spell. */
  readonly path: string;
  readonly depth: number;
  readonly budget: { conditions: number };
}

/** Strapi-style filters as SQL. Names are looked up and values are bound; neither becomes SQL. */
export function filtersCondition(table: Table, filters: Fields): Fragment {
  return (
    lookup(table, filters) ??
    condition({ table, path: '', depth: 0, budget: { conditions: MAX_CONDITIONS } }, filters)
  );
}

/** A short way for the commonest filter: one field that equals one value. */
function lookup(table: Table, filters: Fields, prefix = ''): Fragment | undefined {
  const [key = '', other] = Object.keys(filters);
  if (other !== undefined || key.startsWith('$')) return undefined;
  const given = filters[key];
  if (isObject(given)) return prefix ? undefined : lookup(table, given, `${key}.`);
  const index = table.definition.indexes.get(prefix + key);
  if (!index || typeof given === 'object') return undefined;
  const values = new Operands(index, '$eq').readings(given);
  if (values.length > 1 || values[0] === null) return undefined;
  if (!index.array) return { sql: table.texts.join(index.column, ' = ?'), values };
  const { sql, source } = itemLookupOf(table, index);
  return { sql, values, source };
}

/** Kept, since new texts would have to be hashed to find their statement. */
function itemLookupOf(table: Table, index: Index): Omit<Fragment, 'values'> {
  const { record, sqlName } = table;
  const known = itemLookups.get(index);
  if (known?.prefix === record.prefix) return known;
  const items = arrayTableOf(record.prefix, index.field);
  const made = {
    prefix: record.prefix,
    sql: holds(table, index, { sql: 'value = ?', values: [] }).sql,
    // An entry holds each value once, so the join repeats none.
    source: `FROM (SELECT entry AS id FROM ${items} WHERE value = ?) CROSS JOIN ${sqlName} USING (id)`,
  };
  itemLookups.set(index, made);
  return made;
}

function condition(place: Place, given: unknown): Fragment {
  if (place.depth > MAX_DEPTH) throw tooLarge(`be nested ${MAX_DEPTH} deep`);
  if (!isObject(given)) {
    if (place.path) return condition(place, { $eq: given });
    throw new ValidationError(`A filter must be an object, not ${describe(given)}.`);
  }
  const keys = Object.keys(given);
  spend(place, keys.length);
  const inner = { ...place, depth: place.depth + 1 };
  const parts: Fragment[] = [];
  const operators: string[] = [];
  for (const key of keys) {
    if (key === '$not') parts.push(not(condition(inner, given[key])));
    else if (LOGICAL.includes(key)) parts.push(combination(inner, key, given[key]));
    else if (place.path && ALL_OPERATORS.includes(key)) operators.push(key);
    else parts.push(onField(inner, key, given[key]));
  }
  if (operators.length > 0) parts.push(...tests(place, operators, given));
  return joined('AND', parts);
}

function combination(place: Place, operator: string, given: unknown): Fragment {
  if (!Array.isArray(given)) {
    throw new ValidationError(`${operator} takes a list of filters, not ${describe(given)}.`);
  }
  spend(place, given.length);
  const parts = Array.from(given, (item) => condition(place, item));
  return joined(operator === '$or' ? 'OR' : 'AND', parts);
}

function onField(place: Place, key: string, given: unknown): Fragment {
  const { table } = place;
  const path = place.path ? `${place.path}.${key}` : key;
  const fields = ['id', ...table.definition.indexes.keys()];
  if (fields.some((field) => field === path || field.startsWith(`${path}.`))) {
    return condition({ ...place, path }, given);
  }
  const relation = table.definition.relations.find(({ field }) => path.startsWith(`${field}.`));
  if (relation) {
    const target = table.related(relation);
    target.ensureReady();
    const inner = { ...place, table: target, path: '', depth: place.depth + 1 };
    const { sql, values } = onField(inner, path.slice(relation.field.length + 1), given);
    const linksThere = `${columnOf(relation)} IN (SELECT id FROM ${target.sqlName} WHERE ${sql})`;
    return holds(table, relation, { sql: linksThere, values });
  }
  if (!key.startsWith('$')) throw table.unknownField(path);
  throw new ValidationError(
    ALL_OPERATORS.includes(key)
      ? `${key} needs a field: { field: { ${key}: … } }.`
      : `There is no operator ${named(key)}.${didYouMean(key, ALL_OPERATORS)}`,
  );
}

function tests(place: Place, operators: readonly string[], given: Fields): Fragment[] {
  const { table } = place;
  const index = table.index(place.path);
  const parts: Fragment[] = [];
  const onOneItem: Test[] = [];
  for (const name of operators) {
    const read = new Operands(index, name);
    const isNullTest = NULL_TESTS.includes(name);
    const positive = isNullTest ? '$eq' : (NEGATIONS.get(name) ?? name);
    const isNegated = isNullTest
      ? read.flag(given[name]) !== (name === '$null')
      : positive !== name;
    const operand = isNullTest ? null : given[name];
    // A list of values to equal is one condition, however long; any other makes one per item.
    if (Array.isArray(operand) && positive !== '$eq' && positive !== '$in')
      spend(place, operand.length);
    const test = OPERATORS.get(positive)?.(columnOf(index), operand, read) as Test;
    if (isNegated) parts.push(not(holds(table, index, test)));
    else if (test.orNull) parts.push(holds(table, index, test));
    else onOneItem.push(test);
  }
  if (onOneItem.length > 0) parts.push(holds(table, index, joined('AND', onOneItem)));
  return parts;
}

function columnOf(index: Index): string {
  return index.array ? 'value' : index.column;
}

/** For an array: whether any item passes. An array without items counts as null. */
function holds(table: Table, index: Index, { sql, values, orNull }: Test): Fragment {
  if (!index.array) return { sql: orNull ? `(${sql} OR ${index.column} IS NULL)` : sql, values };
  const entries = `SELECT entry FROM ${arrayTableOf(table.record.prefix, index.field)}`;
  const some = `id IN (${entries} WHERE ${sql})`;
  return { sql: orNull ? `(${some} OR id NOT IN (${entries}))` : some, values };
}

function spend({ budget }: Place, conditions: number): void {
  budget.conditions -= conditions;
  if (budget.conditions < 0)
    throw tooLarge(`have ${MAX_CONDITIONS} fields, operators and branches`);
}

function tooLarge(limit: string): ValidationError {
  return new ValidationError(`Filters can ${limit} at most.`, { code: 'limit' });
}
