import { uniq } from 'lodash';
import type { Entry, Status } from './entry';
import type { Fragment, Sql } from './sql';

/** The condition for the rows, as `t`, of these entries' documents in these statuses. */
export function ofDocuments(
  sql: Sql,
  uid: string,
  entries: readonly Pick<Entry, 'documentId'>[],
  statuses: readonly Status[],
): Fragment {
  const column = (name: string): string => `t.${sql.quote(sql.tables.column(uid, name) ?? name)}`;
  const documents = sql.inStrings(
    column('documentId'),
    uniq(entries.map(({ documentId }) => documentId)),
  );
  if (statuses.length > 1) return documents;
  const test = statuses[0] === 'draft' ? 'is null' : 'is not null';
  return { ...documents, text: `${documents.text} and ${column('publishedAt')} ${test}` };
}

/** The versions of these entries' documents in every locale, with this status or with either. */
export async function versionsOf(
  sql: Sql,
  uid: string,
  entries: readonly Pick<Entry, 'documentId'>[],
  status?: Status,
): Promise<Entry[]> {
  const { text, bindings } = ofDocuments(
    sql,
    uid,
    entries,
    status ? [status] : ['draft', 'published'],
  );
  const columns = sql.identityColumns(uid, 't').join(', ');
  const rows = await sql.rows(
    `select ${columns} from ${sql.table(sql.tables.table(uid))} t where ${text}`,
    bindings,
  );
  return rows.map((row) => sql.entryOf(uid, row));
}
