import type { Core } from '@strapi/strapi';
import { currentStrapi } from '../content/host';
import { Catalog, contentTypeNamed } from '../content/model';
import * as v from '../validate';
import type { ObjectSchema, Schema } from '../validate';
import { linkSchema, scalarSchema, withSteps, type Attribute } from './attribute-schemas';

export interface FromContentTypeOptions {
  /** As Strapi does for a draft, leave out `required`, lower limits and patterns. */
  draft?: boolean;
}

/**
 * A schema for the `data` of a new entry, from the content type's own definition.
 *
 * @example
 * const data = await validateBody(ctx, v.partial(fromContentType('api::movie.movie')));
 */
export function fromContentType(
  uid: string,
  { draft = false }: FromContentTypeOptions = {},
): ObjectSchema<Record<string, Schema>> {
  const strapi = currentStrapi();
  const catalog = new Catalog(strapi);
  if (catalog.contentTypeUids.length === 0) {
    throw new Error(
      'Content types are not loaded yet. Call fromContentType() in the handler, or in v.lazy().',
    );
  }
  if (!catalog.has(uid)) contentTypeNamed(catalog, uid);
  return v.object(new Builder(strapi, catalog, draft).shapeOf(uid));
}

class Builder {
  constructor(
    private readonly strapi: Core.Strapi,
    private readonly catalog: Catalog,
    private readonly draft: boolean,
  ) {}

  shapeOf(uid: string): Record<string, Schema> {
    const { attributes } = this.strapi.getModel(uid as never) as {
      attributes: Record<string, Attribute>;
    };
    const { fields, isComponent } = this.catalog.model(uid);
    const writable = Object.entries(attributes).filter(
      ([name, { writable }]) => writable !== false && fields.get(name)?.inView,
    );
    return {
      // Without its id, Strapi would replace a component instead of updating it.
      ...(isComponent && { id: v.optional(v.pipe(v.number(), v.integer())) }),
      ...Object.fromEntries(
        writable.map(([name, attribute]) => [name, this.withPresence(attribute)]),
      ),
    };
  }

  private withPresence(attribute: Attribute): Schema {
    // A field that a condition may hide cannot be demanded.
    const isRequired = !this.draft && attribute.required === true && !attribute.conditions?.visible;
    const schema = this.valueOf(attribute, isRequired);
    if (isRequired) return attribute.default === undefined ? schema : v.optional(schema);
    return attribute.type === 'dynamiczone' || attribute.repeatable
      ? v.optional(schema)
      : v.nullish(schema);
  }

  private valueOf(attribute: Attribute, isRequired: boolean): Schema {
    const { type, component = '', components = [], repeatable } = attribute;
    if (type === 'relation' || type === 'media') return linkSchema(attribute, isRequired);
    if (type === 'component' && !repeatable) return v.object(this.shapeOf(component));
    if (type === 'component')
      return this.listOf(v.object(this.shapeOf(component)), attribute, isRequired);
    if (type !== 'dynamiczone') return scalarSchema(attribute, this.draft, isRequired);
    const blocks = components.map((uid) =>
      v.object({ __component: v.literal(uid), ...this.shapeOf(uid) }),
    );
    return this.listOf(
      blocks.length > 0 ? v.variant('__component', blocks) : v.absent(),
      attribute,
      isRequired,
    );
  }

  private listOf(item: Schema, { min, max }: Attribute, isRequired: boolean): Schema {
    return withSteps(v.array(item), [
      // Strapi lets an optional list be empty, whatever its minimum.
      !this.draft &&
        min !== undefined &&
        v.when((items: unknown[]) => isRequired || items.length > 0, v.minLength(Number(min))),
      max !== undefined && v.maxLength<unknown[]>(Number(max)),
    ]);
  }
}
