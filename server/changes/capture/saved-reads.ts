import { isEqual } from 'lodash';
import type { Values } from '../../content/entry';
import { storedColumns } from '../../content/read';
import { returnsFinalRow } from '../../content/returning';
import type { Database } from '../../content/tables';
import type { Recorder } from './recorder';

type Query = ReturnType<Database['entityManager']['createQueryBuilder']>;

/** The parts of a query's state that are understood here. Any other may change what it finds. */
const UNDERSTOOD = new Set([
  'type',
  'select',
  'first',
  'where',
  'filters',
  'populate',
  'aliasCounter',
  'processed',
]);

/** Strapi reads a row before and after it updates it. This answers those reads without a query. */
export class SavedReads {
  private readonly mayReturn: boolean;
  /** The row as the update returned it, and that statement's number. */
  private returned: { row: Values; statement: number } | undefined;

  /** @param locked The row, as Ripple has just read it under a lock. */
  constructor(
    private readonly recorder: Recorder,
    uid: string,
    private readonly locked: Values,
  ) {
    this.mayReturn = returnsFinalRow(recorder.sql, uid, locked);
  }

  private get statements(): number {
    return this.recorder.baseline.readbacks.statements;
  }

  /** For each query that the update makes on its own type. */
  adopt(query: Query): Query {
    const execute = query.execute.bind(query);
    const run = (options?: { mapResults?: boolean }): Promise<unknown> => {
      const { type, first } = query.state;
      if (type === 'update' && this.mayReturn) return this.update(query, () => execute(options));
      if (type !== 'select' || !first) return execute(options);
      if (options?.mapResults === false) return Promise.resolve(storedColumns(this.locked));
      this.answerIfKnown(query);
      return execute(options);
    };
    return Object.assign(query, { execute: run });
  }

  private async update(query: Query, execute: () => Promise<unknown>): Promise<number> {
    const build = query.getKnexQuery.bind(query);
    query.getKnexQuery = () => build().returning('*');
    const statement = this.statements + 1;
    const rows = (await execute()) as Values[];
    this.returned = rows[0] && { row: rows[0], statement };
    return rows.length;
  }

  /** Only the statement is replaced, so Strapi still populates and converts the row. */
  private answerIfKnown(query: Query): void {
    const { row, statement } = this.returned ?? {};
    if (!row || statement !== this.statements) return;
    const build = query.getKnexQuery.bind(query);
    query.getKnexQuery = () => {
      // Building it completes the state: filters join `where`, and populating adds columns.
      const built = build();
      const columns = query.state.select.flatMap((one) => (one === '*' ? Object.keys(row) : one));
      const isKnown = (one: unknown): one is string =>
        typeof one === 'string' && Object.hasOwn(row, one);
      if (!columns.every(isKnown) || !findsOnly(query, row)) return built;
      const answer = Promise.resolve(
        Object.fromEntries(columns.map((column) => [column, row[column]])),
      );
      return Object.assign(built, { then: answer.then.bind(answer) });
    };
  }
}

/** Whether it asks for this row by id, and at most for a status that the row has. */
function findsOnly({ state, alias }: Query, row: Values): boolean {
  const isUnset = (value: unknown): boolean => (Array.isArray(value) ? value.length === 0 : !value);
  const [byId, ...others] = state.where as unknown[];
  const byStatus = { [`${alias}.published_at`]: { $null: row.published_at === null } };
  return (
    isEqual(byId, { [`${alias}.id`]: row.id }) &&
    others.every((test) => isEqual(test, byStatus) || isEqual(test, {})) &&
    Object.entries(state).every(([part, value]) => UNDERSTOOD.has(part) || isUnset(value))
  );
}
