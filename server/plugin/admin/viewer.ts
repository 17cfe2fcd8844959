import type { Core, UID } from '@strapi/strapi';
import { chunk, groupBy, uniq } from 'lodash';
import type { Target } from '../../changes/activity/summary';
import { entryKey, toEntry, versionKey, type Values } from '../../content/entry';
import { FILE_UID, type Catalog } from '../../content/model';
import type { Shape } from '../../content/shape';
import type { Blueprint } from '../../indexes/blueprint';
import type { Context } from '../context';
import type { EntryLink } from './responses';

interface Checker {
  can: { read(entry?: object, field?: string): boolean };
  sanitizedQuery: { read(query: object): Promise<object> };
}

interface Ability {
  can(action: string): boolean;
}

/** An entry that the admin may read. */
export interface Seen {
  readonly link: EntryLink;
  /** @param field A dotted path, without positions. */
  mayRead(field: string): boolean;
}

/** Answers what one admin may read, as the Content Manager would. */
export class Viewer {
  private readonly ability: Ability;
  private readonly isSuperAdmin: boolean;

  constructor(
    private readonly strapi: Core.Strapi,
    private readonly catalog: Catalog,
    { state }: Context,
  ) {
    this.ability = state.userAbility as Ability;
    const { roles = [] } = state.user as { roles?: { code: string }[] };
    this.isSuperAdmin = roles.some(({ code }) => code === 'strapi-super-admin');
  }

  hasDrafts(uid: string): boolean {
    return this.catalog.model(uid).draftAndPublish;
  }

  labelOf(uid: string): string {
    return this.strapi.contentTypes[uid as UID.ContentType]?.info.displayName ?? uid;
  }

  /** Looks entries up with one query per type. The function gives nothing for those that are hidden. */
  async look(targets: readonly Target[]): Promise<(target: Target) => Seen | undefined> {
    const rows = new Map<string, Values>();
    const mainFields = new Map<string, string>();
    for (const [uid, ofType] of Object.entries(groupBy(targets, 'uid'))) {
      if (!this.mayRead(uid, undefined)) continue;
      const mainField = await this.mainFieldOf(uid);
      mainFields.set(uid, mainField);
      for (const row of await this.rowsOf(uid, uniq(ofType.map(({ documentId }) => documentId)))) {
        const entry = toEntry(this.catalog.model(uid), row);
        rows.set(entry.key, row).set(versionKey(entry), row);
      }
    }
    return (target) => {
      const { uid, documentId, locale, status } = target;
      const row = rows.get(entryKey(target)) ?? rows.get(versionKey(target));
      // Of an entry that is gone, only the locale is known; any other condition fails.
      const subject = row ?? { documentId, locale };
      if (!this.mayRead(uid, subject)) return undefined;
      const mayRead = (field: string): boolean =>
        prefixesOf(field).some((prefix) => this.mayRead(uid, subject, prefix));
      const mainField = mainFields.get(uid) ?? '';
      const main = mayRead(mainField) ? row?.[mainField] : null;
      const title =
        typeof main === 'string' || typeof main === 'number' ? String(main).slice(0, 200) : null;
      const href = row ? this.hrefOf(uid, documentId, locale) : null;
      return { link: { uid, documentId, locale, status, title, href }, mayRead };
    };
  }

  /**
   * A record is made of many entries by code, so it cannot be trimmed to what one may read. It is
   * shown only to those who may read all that the index reads, without conditions but the locale.
   *
   * @returns The locales of the records that the admin may see.
   */
  async localesOf({ nodes, localized }: Blueprint): Promise<'*' | string[]> {
    if (this.isSuperAdmin) return '*';
    const found = await this.strapi.db.query('plugin::i18n.locale').findMany({ select: ['code'] });
    const codes = (found as { code: string }[]).map(({ code }) => code);
    const readsAll = (uid: string, shape: Shape, locale: string): boolean =>
      this.mayRead(uid, { locale }) &&
      leavesOf(shape).every((leaf) =>
        prefixesOf(leaf).some((field) => this.mayRead(uid, { locale }, field)),
      );
    const allowed = codes.filter((locale) =>
      nodes.every(({ uid, shape }) => readsAll(uid, shape, locale)),
    );
    // Past a type that is not localized, a link can lead to any locale.
    const crossesLocales = nodes.some(
      ({ uid, from }) =>
        from &&
        this.catalog.model(uid).localized &&
        (!from.route || !this.catalog.model(from.parent.uid).localized),
    );
    if (allowed.length === codes.length) return '*';
    return localized && !crossesLocales ? allowed : [];
  }

  /** Whether the admin may read each link of a path, and so may learn where it leads. */
  mayFollow(uid: string, path: string): boolean {
    const follow = (owner: string, model: string, above: string[], names: string[]): boolean => {
      const [name = '', ...rest] = names;
      const field = this.catalog.model(model).fields.get(name);
      // The end of the path, or a branch of a dynamic zone that it does not take.
      if (!field) return true;
      const own = [...above, name];
      if (field.kind === 'component')
        return field.targets.every((target) => follow(owner, target, own, rest));
      return (
        prefixesOf(own.join('.')).some((prefix) => this.mayRead(owner, undefined, prefix)) &&
        field.targets.every((target) => follow(target, target, [], rest))
      );
    };
    return follow(uid, uid, [], path.split('.'));
  }

  private mayRead(uid: string, entry: object | undefined, field?: string): boolean {
    if (!this.catalog.has(uid)) return false;
    if (this.isSuperAdmin) return true;
    if (uid === FILE_UID) return this.ability.can('plugin::upload.read');
    return this.checkerOf(uid).can.read(entry, field);
  }

  private checkerOf(model: string): Checker {
    const checkers = this.service<{ create(options: object): Checker }>('permission-checker');
    return checkers.create({ userAbility: this.ability, model });
  }

  /** With whatever the admin's conditions look at, such as who created them. */
  private async rowsOf(uid: string, documentIds: readonly string[]): Promise<Values[]> {
    type Builder = (uid: string) => {
      populateFromQuery(query: object): { build(): Promise<object> };
    };
    const query =
      this.isSuperAdmin || uid === FILE_UID
        ? {}
        : await this.checkerOf(uid).sanitizedQuery.read({});
    const populate = await this.service<Builder>('populate-builder')(uid)
      .populateFromQuery(query)
      .build();
    const base = this.strapi
      .get<{ transform(uid: string, params: object): object }>('query-params')
      .transform(uid, { populate });
    const rows: Values[][] = [];
    for (const some of chunk(documentIds, 500)) {
      rows.push(
        (await this.strapi.db
          .query(uid)
          .findMany({ ...base, where: { documentId: some } })) as Values[],
      );
    }
    return rows.flat();
  }

  private async mainFieldOf(uid: string): Promise<string> {
    if (uid === FILE_UID) return 'name';
    type Types = {
      findConfiguration(type: object): Promise<{ settings?: { mainField?: string } }>;
    };
    const { settings } = await this.service<Types>('content-types').findConfiguration({ uid });
    const field = this.catalog.model(uid).fields.get(settings?.mainField ?? '');
    return field && field.type !== 'password' ? field.name : 'documentId';
  }

  private hrefOf(uid: string, documentId: string, locale: string | null): string | null {
    const type = this.strapi.contentTypes[uid as UID.ContentType];
    const options = type?.pluginOptions as
      { 'content-manager'?: { visible?: boolean } } | undefined;
    if (!type || options?.['content-manager']?.visible === false) return null;
    const place =
      type.kind === 'singleType'
        ? `single-types/${uid}`
        : `collection-types/${uid}/${encodeURIComponent(documentId)}`;
    return `/content-manager/${place}${locale ? `?plugins[i18n][locale]=${encodeURIComponent(locale)}` : ''}`;
  }

  private service<T>(name: string): T {
    return this.strapi.plugin('content-manager').service(name) as T;
  }
}

/** Permissions name the leaves of components, but a dynamic zone as a whole. */
function prefixesOf(field: string): string[] {
  return field.split('.').map((_, at, names) => names.slice(0, at + 1).join('.'));
}

function leavesOf(shape: Shape): string[] {
  return [...shape.values()]
    .filter(({ field }) => field.inView)
    .flatMap(({ field, parts }) =>
      field.kind === 'component' && !field.polymorphic
        ? [...parts.values()].flatMap(leavesOf).map((leaf) => `${field.name}.${leaf}`)
        : field.name,
    );
}
