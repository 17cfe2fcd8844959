import { groupBy } from 'lodash';
import { versionKey, type Entry, type Values } from '../content/entry';
import { namedShape } from '../content/named-fields';
import { readEntries } from '../content/read';
import type { Sql } from '../content/sql';
import { versionsOf } from '../content/versions';
import { withoutDoubles } from '../changes/state';
import { fault, type Feedback, type IssueOptions } from '../validate/core/issue';
import { occurrencesIn, resolveLink, type FieldPath } from './field-path';
import { defineContentRule, type ContentRule, type Subject } from './rule';

export interface RelationCountOptions extends Omit<IssueOptions, 'at'> {
  min?: number;
  max?: number;
}

/**
 * How many entries a relation or media field may link to, in each place where it stands.
 *
 * @example
 * addRules('api::movie.movie', relationCount('cast.actor', { min: 1 }), { on: 'publish' });
 */
export function relationCount(field: string, options: RelationCountOptions): ContentRule {
  const { min = 0, max = Infinity } = options ?? {};
  if (!(min >= 0 && max >= min) || (min === 0 && max === Infinity)) {
    throw new TypeError('relationCount() takes { min }, { max } or both, with min from 0 to max.');
  }
  const entries = (count: number): string => (count === 1 ? '1 entry' : `${count} entries`);
  const tooFew = fault('min_count', `{label} must link to at least ${entries(min)}`, options, {
    min,
    max,
  });
  const tooMany = fault('max_count', `{label} must link to at most ${entries(max)}`, options, {
    min,
    max,
  });
  return defineContentRule(`relationCount(${String(field)})`, (catalog, uid) => {
    const { shape } = resolveLink(catalog, uid, 'relationCount', field);
    return {
      check({ values }, fail) {
        for (const { path, value } of occurrencesIn(shape, values)) {
          const count = withoutDoubles(value as Entry[]).length;
          if (count < min || count > max)
            fail({ ...(count < min ? tooFew : tooMany), at: [path] }, count);
        }
      },
    };
  });
}

/** Every entry that a relation links to must have a published version. */
export function targetsPublished(field: string, feedback?: Feedback): ContentRule {
  const unpublished = fault(
    'unpublished_target',
    '{label} links to an entry that is not published',
    feedback,
  );
  return defineContentRule(`targetsPublished(${String(field)})`, (catalog, uid) => {
    const link = resolveLink(catalog, uid, 'targetsPublished', field);
    return {
      async check(subject, fail) {
        const occurrences = occurrencesIn(link.shape, await intendedValues(subject, link));
        const targets = occurrences.flatMap(({ value }) => value as Entry[]);
        const published = await publishedAmong(
          subject.sql,
          targets.filter(({ status }) => status === 'draft'),
        );
        for (const { path, value } of occurrences) {
          const missing = (value as Entry[]).find(
            (target) => target.status === 'draft' && !published.has(versionKey(target)),
          );
          if (missing) fail({ ...unpublished, at: [path] }, missing.documentId);
        }
      },
    };
  });
}

/** Publishing drops links to unpublished targets in silence, so only the draft still has them. */
async function intendedValues(
  { sql, entry, values }: Subject,
  { name }: FieldPath,
): Promise<Values> {
  const { catalog } = sql.tables;
  if (entry.status === 'draft' || !catalog.model(entry.uid).draftAndPublish) return values;
  const drafts = await versionsOf(sql, entry.uid, [entry], 'draft');
  const ids = drafts.filter((draft) => versionKey(draft) === versionKey(entry)).map(({ id }) => id);
  // The whole attribute, so that the rows of a dynamic zone keep their indexes.
  const shape = namedShape(catalog, entry.uid, name.split('.', 1), () => true);
  return (await readEntries(sql, entry.uid, ids, shape))[0]?.values ?? values;
}

async function publishedAmong(sql: Sql, drafts: readonly Entry[]): Promise<Set<string>> {
  const keys = new Set<string>();
  for (const [uid, entries] of Object.entries(groupBy(drafts, (draft) => draft.uid))) {
    for (const version of await versionsOf(sql, uid, entries, 'published'))
      keys.add(versionKey(version));
  }
  return keys;
}
