import type { Core } from '@strapi/strapi';
import { didYouMean } from '../store/input/suggest';
import { hostUtils } from './host';

export const FILE_UID = 'plugin::upload.file';
export const FOLDER_UID = 'plugin::upload.folder';

export const TIMESTAMPS = ['createdAt', 'updatedAt', 'publishedAt'];

/** What Strapi keeps about an entry, as opposed to the entry's content. */
const BOOKKEEPING = new Set([
  ...TIMESTAMPS,
  'firstPublishedAt',
  'id',
  'documentId',
  'locale',
  'localizations',
  'createdBy',
  'updatedBy',
  'strapi_stage',
  'strapi_assignee',
]);

export interface Field {
  readonly owner: string;
  readonly name: string;
  /** Relations and media are links; dynamic zones are polymorphic components. */
  readonly kind: 'scalar' | 'component' | 'link';
  readonly type: string;
  readonly many: boolean;
  readonly polymorphic: boolean;
  readonly targets: readonly string[];
  readonly secret: boolean;
  readonly inView: boolean;
}

export interface Model {
  readonly uid: string;
  readonly isComponent: boolean;
  readonly localized: boolean;
  readonly draftAndPublish: boolean;
  readonly fields: ReadonlyMap<string, Field>;
}

interface Attribute {
  type: string;
  relation?: string;
  target?: string;
  component?: string;
  components?: string[];
  repeatable?: boolean;
  multiple?: boolean;
}

interface Schema {
  modelType: string;
  options?: { draftAndPublish?: boolean };
  pluginOptions?: { i18n?: { localized?: boolean } };
  attributes: Record<string, Attribute>;
}

type Structure = Pick<Field, 'kind' | 'many' | 'polymorphic' | 'targets'>;

/** Strapi's content types and components, reduced to what following a change needs. */
export class Catalog {
  readonly contentTypeUids: readonly string[];
  private readonly schemas: ReadonlyMap<string, Schema>;
  private readonly models = new Map<string, Model>();

  constructor(strapi: Core.Strapi) {
    this.contentTypeUids = Object.keys(strapi.contentTypes);
    this.schemas = new Map(
      Object.entries<Schema>({ ...strapi.contentTypes, ...strapi.components }),
    );
  }

  has(uid: string): boolean {
    return this.schemas.has(uid);
  }

  model(uid: string): Model {
    let model = this.models.get(uid);
    if (!model) this.models.set(uid, (model = this.describe(uid)));
    return model;
  }

  private describe(uid: string): Model {
    const schema = this.schemas.get(uid);
    if (!schema) throw new Error(`Strapi has no content type or component "${uid}".`);
    const isComponent = schema.modelType === 'component';
    const fields = Object.entries(schema.attributes).map(([name, attribute]): Field => {
      // A replaced file keeps its URL, and may differ in nothing but this.
      const marksReplacement = uid === FILE_UID && name === 'updatedAt';
      return {
        owner: uid,
        name,
        type: attribute.type,
        ...this.structureOf(attribute),
        secret:
          attribute.type === 'password' ||
          hostUtils().contentTypes.isPrivateAttribute(schema, name),
        inView: isComponent || marksReplacement || !BOOKKEEPING.has(name),
      };
    });
    return {
      uid,
      isComponent,
      localized: schema.pluginOptions?.i18n?.localized === true,
      draftAndPublish: schema.options?.draftAndPublish === true,
      fields: new Map(fields.map((field) => [field.name, field])),
    };
  }

  private structureOf(attribute: Attribute): Structure {
    const { type, relation = '', target, component, components = [] } = attribute;
    const known = (uids: (string | undefined)[]): string[] =>
      uids.filter((uid): uid is string => uid !== undefined && this.has(uid));
    switch (type) {
      case 'component': {
        const many = attribute.repeatable === true;
        return { kind: 'component', many, polymorphic: false, targets: known([component]) };
      }
      case 'dynamiczone':
        return { kind: 'component', many: true, polymorphic: true, targets: known(components) };
      case 'media': {
        const many = attribute.multiple === true;
        return { kind: 'link', many, polymorphic: false, targets: known([FILE_UID]) };
      }
      case 'relation': {
        const polymorphic = relation.startsWith('morphTo');
        const targets = polymorphic ? this.contentTypeUids : known([target]);
        return { kind: 'link', many: relation.endsWith('Many'), polymorphic, targets };
      }
      default:
        return { kind: 'scalar', many: false, polymorphic: false, targets: [] };
    }
  }
}

/** The content type that a user has named, or an error that says what is wrong with the name. */
export function contentTypeNamed(catalog: Catalog, uid: string): Model {
  if (!catalog.has(uid)) {
    throw new Error(
      `There is no content type "${uid}".${didYouMean(String(uid), catalog.contentTypeUids)}`,
    );
  }
  const model = catalog.model(uid);
  if (model.isComponent)
    throw new Error(`"${uid}" is a component. Name the content type that holds it.`);
  return model;
}
