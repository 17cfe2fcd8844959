import { cloneDeep } from 'lodash';
import {
  IDENTITY_ATTRIBUTES,
  rowKey,
  toEntry,
  type Entry,
  type Snapshot,
  type Values,
} from '../../content/entry';
import type { Transaction } from '../../content/sql';
import type { Plan } from '../plan';
import { shapeIn } from '../watch';

/**
 * Strapi reads a row back after updating it. While nothing else happens to the row, that is its
 * state at the commit, and saves a query.
 */
export class Readbacks {
  /** How many the transaction has sent. */
  statements = 0;
  private readonly writes = new Map<string, number>();
  private readonly rows = new Map<string, Snapshot>();
  private trusted = true;

  constructor(
    trx: Transaction,
    private readonly plan: Plan,
  ) {
    // An error that somebody catches, or a savepoint, can undo a write without a word.
    const client = trx.client as NodeJS.EventEmitter;
    client.on('query-error', () => (this.trusted = false));
    client.on('query', ({ sql }: { sql: string }) => {
      this.statements += 1;
      this.trusted &&= !/^\s*rollback/i.test(sql);
    });
  }

  noteWrite(entry: Entry): void {
    this.writes.set(rowKey(entry), (this.writes.get(rowKey(entry)) ?? 0) + 1);
  }

  noteRow(uid: string, row: Values): void {
    if (!this.plan.shapes.has(uid) || IDENTITY_ATTRIBUTES.some((name) => !(name in row))) return;
    const entry = toEntry(this.plan.tables.catalog.model(uid), row);
    const values: Values = {};
    for (const [name, { field }] of shapeIn(this.plan.shapes, uid)) {
      // Strapi may have read a big integer rounded.
      if (field.kind === 'scalar' && field.type !== 'biginteger' && name in row)
        values[name] = cloneDeep(row[name]);
    }
    this.rows.set(rowKey(entry), { entry, values });
  }

  /** The present state of the attributes in `original`, if it is known. */
  latest(original: Snapshot): Snapshot | undefined {
    const key = rowKey(original.entry);
    const row = this.trusted && this.writes.get(key) === 1 ? this.rows.get(key) : undefined;
    const names = Object.keys(original.values);
    if (!row || names.some((name) => !Object.hasOwn(row.values, name))) return undefined;
    return {
      entry: row.entry,
      values: Object.fromEntries(names.map((name) => [name, row.values[name]])),
    };
  }
}
