import type { Field } from './model';
import type { Shape } from './shape';

export interface Step {
  readonly field: Field;
  readonly target: string;
}

/** The way from an entry, through its components, to a component or across one link. */
export type Route = readonly Step[];

/** An attribute of an entry, or of one of its components at the end of `route`. */
export interface Spot {
  readonly route: Route;
  readonly field: Field;
  /** The types in it that the shape covers. */
  readonly targets: readonly string[];
}

export function spotsIn(shape: Shape, route: Route = []): Spot[] {
  return [...shape.values()].flatMap(({ field, parts }) => [
    { route, field, targets: field.kind === 'component' ? [...parts.keys()] : field.targets },
    ...[...parts].flatMap(([target, part]) => spotsIn(part, [...route, { field, target }])),
  ]);
}

export function routeKey(route: Route): string {
  return route.map(({ field, target }) => `${field.owner}.${field.name}>${target}`).join(' ');
}

export function firstField(route: Route): Field {
  return stepAt(route, 0).field;
}

export function lastStep(route: Route): Step {
  return stepAt(route, -1);
}

function stepAt(route: Route, index: number): Step {
  const step = route.at(index);
  if (!step) throw new Error('A route needs at least one step.');
  return step;
}
