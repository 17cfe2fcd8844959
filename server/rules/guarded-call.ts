import type { Core } from '@strapi/strapi';
import { differenceBy, pick } from 'lodash';
import { toRowIds } from '../content/entry';
import { findMatchingRows, plainId } from '../content/matching-rows';
import type { RowEvent } from '../content/row-writes';
import type { Issue } from '../validate';
import { issueKey, judge, type Case } from './judge';
import { toStrapiError } from './refusal';

/**
 * One Document Service call on a type with rules. Each entry is judged once Strapi has written it,
 * because only then are all forms of patches, defaults, clones and publishing resolved as Strapi
 * resolves them; a refusal undoes the call.
 */
export class GuardedCall {
  running = true;
  refusal: Error | undefined;
  private awaitsOwnUpdate: boolean;
  private readonly updates = new WeakMap<object, { id: number; earlier?: Issue[] }>();
  private readonly postponed: number[] = [];

  constructor(
    private readonly strapi: Core.Strapi,
    readonly facts: Case,
    private readonly spansLocales: boolean,
  ) {
    this.awaitsOwnUpdate = facts.action === 'update';
  }

  /** Other updates, as of shared fields in other locales, answer only for the issues they add. */
  async beforeUpdate({ params }: RowEvent): Promise<void> {
    const { sql, uid } = this.facts;
    const filter = pick(params, 'where');
    const isOwn = this.awaitsOwnUpdate && plainId(filter) !== undefined;
    if (isOwn) this.awaitsOwnUpdate = false;
    const [id] = (await findMatchingRows(sql, uid, filter, false)).ids;
    if (id === undefined) return;
    this.updates.set(params, {
      id,
      earlier: isOwn ? undefined : (await judge(this.facts, id)).issues,
    });
  }

  async written(kind: 'create' | 'update', { params, result }: RowEvent): Promise<void> {
    const update = this.updates.get(params);
    const [id] = kind === 'create' ? toRowIds([result?.id]) : toRowIds([update?.id]);
    if (id === undefined) return;
    if (kind === 'create' && this.isLinkedLater()) this.postponed.push(id);
    else await this.enforce(id, update?.earlier);
  }

  async finish(): Promise<void> {
    for (const id of this.postponed) await this.enforce(id);
    // A lifecycle or middleware may have caught it.
    if (this.refusal) throw this.refusal;
  }

  /** Strapi copies a clone's two-way one-to-one links only after it has created the clone. */
  private isLinkedLater(): boolean {
    const { action, uid, sql } = this.facts;
    const { fields } = sql.tables.catalog.model(uid);
    return (
      action === 'clone' &&
      [...fields.values()].some((field) => !field.many && sql.tables.storage(field)?.exclusive)
    );
  }

  private async enforce(id: number, earlier?: readonly Issue[]): Promise<void> {
    const { issues, locale } = await judge(this.facts, id);
    const added = differenceBy(issues, earlier ?? [], issueKey);
    if (added.length === 0) return;
    const prefix = locale && (earlier || this.spansLocales) ? `In the locale ${locale}: ` : '';
    const shown = added.map((issue) => ({ ...issue, message: prefix + issue.message }));
    this.refusal = await toStrapiError(this.strapi, shown);
    throw this.refusal;
  }
}
