import { uniq } from 'lodash';
import type { Catalog, Field } from './model';
import { mergeShapes, shapeOf, wholeBranch, type Shape } from './shape';
import { didYouMean } from '../store/input/suggest';

/**
 * The attributes of `uid` that dotted names such as `address.city` stand for. A name that ends in a
 * component stands for whatever `acceptInside` lets through in it.
 */
export function namedShape(
  catalog: Catalog,
  uid: string,
  names: readonly string[],
  acceptInside: (field: Field) => boolean,
): Shape {
  function resolve(owner: string, [name = '', ...rest]: string[]): Shape | undefined {
    const field = catalog.model(owner).fields.get(name);
    if (!field) return undefined;
    if (rest.length === 0) return shapeOf(field, wholeBranch(catalog, field, acceptInside).parts);
    const parts = new Map<string, Shape>();
    for (const target of componentsOf(field)) {
      const part = resolve(target, rest);
      if (part) parts.set(target, part);
    }
    return parts.size > 0 ? shapeOf(field, parts) : undefined;
  }
  return mergeShapes(names.flatMap((name) => resolve(uid, name.split('.')) ?? []));
}

/** Says what is wrong with a dotted name that none of `uids` has in its view. */
export function findNameFault(
  catalog: Catalog,
  uids: readonly string[],
  dottedName: string,
  isInView: (field: Field) => boolean,
): string | undefined {
  let owners = uids;
  for (const name of dottedName.split('.')) {
    const fields = owners.flatMap((owner) => [...catalog.model(owner).fields.values()]);
    const named = fields.filter((field) => field.name === name);
    if (!named.some(isInView)) {
      const valid = fields.filter(isInView).map((field) => field.name);
      return `${describeMiss(name, named[0], owners)}${didYouMean(name, valid)}`;
    }
    owners = uniq(named.flatMap(componentsOf));
  }
  return undefined;
}

function componentsOf(field: Field): readonly string[] {
  return field.kind === 'component' ? field.targets : [];
}

function describeMiss(name: string, field: Field | undefined, owners: readonly string[]): string {
  if (field?.inView) return `"${name}" is a further relation; register a path through it.`;
  if (field) return `"${name}" is Strapi's bookkeeping, which is not watched.`;
  if (owners.length === 0) return `what comes before "${name}" is not a component.`;
  return `there is no attribute "${name}" in ${owners.length === 1 ? owners[0] : 'any of the types there'}.`;
}
