import { ValidationError } from './error';
import { named } from './input/describe';
import { anyText, checkArgument } from './input/expectations';
import { didYouMean } from './input/suggest';
import type { JsonView } from './json-view';
import { unregisterSync } from './relations/sync';
import { unwatchTable } from './relations/watch';
import type { Connection } from './sql/connection';
import { tableOf, type Table } from './table';

/** The tables and views that one `JsonTableDb` knows. */
export class Registry {
  readonly tables = new Map<string, Table>();
  readonly views = new Map<string, { table: Table; view: JsonView }>();

  constructor(readonly connection: Connection) {}

  /** @returns Whether it is new here. */
  add(table: Table): boolean {
    if (table.group === this.tables) return false;
    if (table.group || this.tables.has(table.name)) {
      const where = table.group ? ' in another JsonTableDb' : '';
      throw new ValidationError(`A table ${named(table.name)} is registered already${where}.`, {
        code: 'duplicate',
      });
    }
    table.attach(this.connection.db);
    table.group = this.tables;
    this.tables.set(table.name, table);
    return true;
  }

  /** A table that fails to initialize is not left behind, so the call can be made again. */
  addInitialized(table: Table, mayCreate: boolean): void {
    const isNew = this.add(table);
    try {
      if (!table.isInitialized) table.init(mayCreate);
    } catch (error) {
      if (isNew) this.remove(table);
      throw error;
    }
  }

  initAll(mayCreate: boolean, tables: readonly Table[] = [...this.tables.values()]): void {
    const initEach = (): void => {
      for (const table of tables) if (!table.isInitialized) table.init(mayCreate);
    };
    if (this.connection.db.readonly) initEach();
    else this.connection.transactions.write(initEach);
  }

  remove(table: Table): boolean {
    if (table.group !== this.tables) return false;
    unregisterSync(table);
    unwatchTable(table);
    for (const [name, view] of this.views) if (view.table === table) this.views.delete(name);
    this.tables.delete(table.name);
    table.group = undefined;
    return true;
  }

  /** For a table that was dropped. If that is rolled back, all that was tied to it returns. */
  discard(table: Table): void {
    const members = [...this.tables.values()].map((member) => ({
      member,
      observers: [...member.observers],
    }));
    const views = [...this.views];
    this.connection.transactions.onRollback(() => {
      for (const [name, view] of views) this.views.set(name, view);
      for (const { member, observers } of members) {
        member.group = this.tables;
        this.tables.set(member.name, member);
        for (const observer of observers) member.observers.add(observer);
      }
    });
    this.remove(table);
    table.markDeleted();
  }

  named(name: string): Table {
    checkArgument('The name of a table', anyText, name);
    const table = this.tables.get(name);
    if (table) return table;
    throw new ValidationError(
      `No table ${named(name)} is registered.${didYouMean(name, this.tables.keys())}`,
      { code: 'not_found' },
    );
  }

  /** The name of a `JsonTable`, or a name. A table that is known here then exists in SQL too. */
  nameOf(tableOrName: unknown): string {
    const table =
      typeof tableOrName === 'string' ? this.tables.get(tableOrName) : tableOf(tableOrName);
    table?.attach(this.connection.db);
    table?.ensureReady();
    return table?.name ?? (tableOrName as string);
  }
}
