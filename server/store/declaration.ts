import { uniq } from 'lodash';
import { ValidationError } from './error';
import { named } from './input/describe';
import * as is from './input/expectations';
import { JsonTable } from './json-table';
import { TableView, type ViewDefinition } from './json-view';
import type { Registry } from './registry';
import { tableOf, type Table } from './table';
import type { JsonTableOptions } from './types/options';

/** Tables and views by name. With transforms given by name, it can be kept in a JSON file. */
export interface Declaration {
  tables?: Record<string, JsonTableOptions>;
  views?: Record<string, ViewDefinition>;
}

const DECLARATION = is.required(is.group<Declaration>({ tables: is.object, views: is.object }));
const VIEW = is.required(
  is.group<ViewDefinition>({
    table: is.required(is.text),
    filter: is.anything,
    filters: is.anything,
    sort: is.anything,
    populateFields: is.oneOrMore(is.text),
    includeFields: is.anything,
    excludeFields: is.anything,
  }),
);

export function declare(registry: Registry, declaration: Declaration): void {
  const tables = tablesIn(registry, declaration);
  const viewNames: string[] = [];
  const work = (): void => {
    for (const table of tables) registry.add(table);
    registry.initAll(true, tables);
    for (const [name, definition] of Object.entries(declaration.views ?? {})) {
      addView(registry, name, definition);
      viewNames.push(name);
    }
  };
  try {
    const { db, transactions } = registry.connection;
    if (db.readonly) work();
    else transactions.write(work);
  } catch (error) {
    for (const table of tables) registry.remove(table);
    for (const name of viewNames) registry.views.delete(name);
    throw error;
  }
}

export function planDeclaration(registry: Registry, declaration?: Declaration): string[] {
  const tables = declaration
    ? tablesIn(registry, declaration)
    : [...registry.tables.values()].filter(({ isInitialized }) => !isInitialized);
  // In a new file, each table's plan starts with the same set-up.
  return uniq(tables.flatMap(({ face }) => face.planInit()));
}

function tablesIn({ connection }: Registry, declaration: Declaration): Table[] {
  is.checkOptions(DECLARATION, declaration);
  return Object.entries(declaration.tables ?? {}).map(([name, options]) =>
    naming(`table ${named(name)}`, () => tableOf(new JsonTable(connection.db, name, options))),
  );
}

function addView(registry: Registry, name: string, definition: ViewDefinition): void {
  naming(`view ${named(name)}`, () => {
    is.checkOptions(VIEW, definition);
    if (registry.views.has(name)) throw new ValidationError('It is declared already.');
    const { table: tableName, ...query } = definition;
    const table = registry.named(tableName);
    const view = new TableView(name, table.face, query);
    // So that a mistake in it shows now, not at its first use.
    view.findOne({ filters: { id: 0 } });
    registry.views.set(name, { table, view });
  });
}

function naming<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof ValidationError)) throw cause;
    throw new ValidationError(`In the ${subject}: ${cause.message}`, { code: cause.code, cause });
  }
}
