import { castArray } from 'lodash';
import type { Entry } from '../content/entry';
import { existsNow } from '../content/type-lock';
import { fault, type Feedback, type IssueOptions } from '../validate/core/issue';
import { occurrencesIn, resolveField, type FieldPath, type Occurrence } from './field-path';
import { defineContentRule, type ContentRule } from './rule';

export interface UniqueOptions extends IssueOptions {
  /** Compare with the entries of every locale, not only of the entry's own. */
  acrossLocales?: boolean;
}

/**
 * No other document may have the same values in all of these fields, in the same locale and status.
 * An entry in which one of them is empty collides with none.
 *
 * @example
 * addRules('api::like.like', unique(['user', 'photo'], 'You like this photo already'));
 */
export function unique(
  fields: string | readonly string[],
  options?: Feedback | UniqueOptions,
): ContentRule {
  const names = castArray<string>(fields);
  if (names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw new TypeError('unique() takes the name of a field, or a list of them.');
  }
  const acrossLocales =
    typeof options === 'object' && (options as UniqueOptions).acrossLocales === true;
  const message =
    names.length > 1 ? 'The combination of {fields} must be unique' : '{label} must be unique';
  const taken = fault('unique', message, options, { fields: names });

  return defineContentRule(`unique(${String(fields)})`, (catalog, uid) => {
    const { localized, draftAndPublish } = catalog.model(uid);
    const paths = names.map((name) => comparable(resolveField(catalog, uid, 'unique', name)));
    return {
      needsTurns: true,
      async check({ sql, entry, values }, fail) {
        const filled = paths.map(({ shape }) =>
          occurrencesIn(shape, values).filter(({ value }) => !isEmpty(value)),
        );
        if (filled.some((occurrences) => occurrences.length === 0)) return;
        const where = {
          documentId: { $ne: entry.documentId },
          ...(draftAndPublish && { publishedAt: { $null: entry.status === 'draft' } }),
          ...(localized && !acrossLocales && { locale: entry.locale }),
          $and: paths.map(({ name }, index) => holdsAny(name, filled[index] ?? [])),
        };
        if (!(await existsNow(sql, uid, where))) return;
        if (taken.at) fail(taken, undefined);
        else for (const { path, value } of filled.flat()) fail({ ...taken, at: [path] }, value);
      },
    };
  });
}

function comparable(path: FieldPath): FieldPath {
  for (const { route, field } of path.spots) {
    const isOpaque =
      field.kind === 'component' || ['json', 'blocks', 'password'].includes(field.type);
    if (isOpaque)
      throw new Error(`unique() cannot compare "${path.name}", which is of type ${field.type}.`);
    if (field.polymorphic || route.some((step) => step.field.polymorphic)) {
      throw new Error(
        `unique() cannot use "${path.name}": Strapi cannot search dynamic zones or polymorphic relations.`,
      );
    }
  }
  return path;
}

function isEmpty(value: unknown): boolean {
  return value === null || value === '' || (Array.isArray(value) && value.length === 0);
}

/** Targets count by document, since their row ids differ between versions. */
function holdsAny(name: string, occurrences: readonly Occurrence[]): object {
  const values = occurrences.flatMap(({ value }) => value);
  const test =
    occurrences[0]?.field.kind === 'link'
      ? { documentId: { $in: (values as Entry[]).map(({ documentId }) => documentId) } }
      : { $in: values };
  return name.split('.').reduceRight<object>((inner, key) => ({ [key]: inner }), test);
}
