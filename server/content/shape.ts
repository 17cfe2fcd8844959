import type { Catalog, Field } from './model';

/** A choice of attributes, reaching into components but never across a link. */
export type Shape = ReadonlyMap<string, Branch>;

export interface Branch {
  readonly field: Field;
  /** For components: the chosen attributes of each component type. */
  readonly parts: ReadonlyMap<string, Shape>;
}

export const EMPTY_SHAPE: Shape = new Map();

export function shapeOf(field: Field, parts: Branch['parts'] = new Map()): Shape {
  return new Map([[field.name, { field, parts }]]);
}

/** Every attribute that `accept` lets through, at any depth. */
export function wholeShape(catalog: Catalog, uid: string, accept: (f: Field) => boolean): Shape {
  const fields = [...catalog.model(uid).fields.values()].filter(accept);
  return new Map(fields.map((field) => [field.name, wholeBranch(catalog, field, accept)]));
}

export function wholeBranch(catalog: Catalog, field: Field, accept: (f: Field) => boolean): Branch {
  const components = field.kind === 'component' ? field.targets : [];
  return {
    field,
    parts: new Map(components.map((uid) => [uid, wholeShape(catalog, uid, accept)])),
  };
}

export function mergeShapes(shapes: Iterable<Shape>): Shape {
  const merged = new Map<string, Branch>();
  for (const shape of shapes) {
    for (const [name, { field, parts }] of shape) {
      const mergedParts = new Map(merged.get(name)?.parts);
      for (const [uid, part] of parts) addShape(mergedParts, uid, part);
      merged.set(name, { field, parts: mergedParts });
    }
  }
  return merged;
}

export function addShape(shapes: Map<string, Shape>, uid: string, shape: Shape): void {
  const existing = shapes.get(uid);
  shapes.set(uid, existing ? mergeShapes([existing, shape]) : shape);
}

export function pickShape(shape: Shape, keep: (name: string) => boolean): Shape {
  return new Map([...shape].filter(([name]) => keep(name)));
}
