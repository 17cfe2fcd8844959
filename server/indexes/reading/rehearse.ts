import type { Core } from '@strapi/strapi';
import { cloneDeep } from 'lodash';
import type { Reading, Selection } from './parse';

/** Has Strapi make the queries without running them. Its objections would otherwise show only at a read. */
export function rehearse(
  strapi: Core.Strapi,
  { source, fields, populate }: Reading,
  selections: readonly Selection[],
): void {
  const params = strapi.get<{ transform(uid: string, params: object): object }>('query-params');
  params.transform(source, cloneDeep({ fields, populate }));
  for (const { uid, ...selection } of selections) {
    const query = params.transform(uid, cloneDeep(selection));
    strapi.db.queryBuilder(uid).init(query).getKnexQuery().toSQL();
  }
}
