import type { Part, Values } from '../content/entry';
import type { Catalog, Field } from '../content/model';
import { findNameFault, namedShape } from '../content/named-fields';
import { spotsIn, type Spot } from '../content/route';
import type { Shape } from '../content/shape';
import { partsIn, shapeOfPart } from '../changes/view';

/** An attribute of an entry or of its components, such as `cast.actor`. */
export interface FieldPath {
  readonly name: string;
  readonly shape: Shape;
  /** One for each component type of a dynamic zone that has it. */
  readonly spots: readonly Spot[];
}

export interface Occurrence {
  readonly path: (string | number)[];
  readonly field: Field;
  readonly value: unknown;
}

export function resolveField(catalog: Catalog, uid: string, rule: string, name: string): FieldPath {
  const fault = findNameFault(catalog, [uid], name, (field) => field.inView);
  if (fault) throw new Error(`${rule}() cannot use "${name}": ${fault}`);
  const shape = namedShape(catalog, uid, [name], () => false);
  const depth = name.split('.').length - 1;
  return { name, shape, spots: spotsIn(shape).filter(({ route }) => route.length === depth) };
}

export function resolveLink(catalog: Catalog, uid: string, rule: string, name: string): FieldPath {
  const path = resolveField(catalog, uid, rule, name);
  if (path.spots.some(({ field }) => field.kind !== 'link')) {
    throw new Error(`${rule}() cannot use "${name}": it is not a relation or media.`);
  }
  return path;
}

/** Each place where the attribute stands in an entry. */
export function occurrencesIn(
  shape: Shape,
  values: Values,
  path: Occurrence['path'] = [],
): Occurrence[] {
  return [...shape].flatMap(([name, branch]) => {
    const { field } = branch;
    if (field.kind !== 'component') return [{ path: [...path, name], field, value: values[name] }];
    const covered = new Set(partsIn(branch, values[name]));
    return (values[name] as Part[]).flatMap((part, index) =>
      covered.has(part)
        ? occurrencesIn(shapeOfPart(branch, part), part.values, [
            ...path,
            name,
            ...(field.many ? [index] : []),
          ])
        : [],
    );
  });
}
