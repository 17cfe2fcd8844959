import type { Entry } from '../content/entry';
import { TIMESTAMPS, type Catalog, type Field } from '../content/model';
import { findNameFault, namedShape } from '../content/named-fields';
import { resolvePath, type ResolvedPath } from '../content/path';
import { spotsIn } from '../content/route';
import { addShape, EMPTY_SHAPE, mergeShapes, wholeShape, type Shape } from '../content/shape';
import type { Settings } from './options';

/** One registered path, worked out against the schema. The maps are by content type. */
export interface Watch {
  readonly uid: string;
  readonly path: string;
  readonly settings: Settings;
  readonly graph: ResolvedPath;
  /** At the path's end: the attributes whose change is reported. */
  readonly triggers: ReadonlyMap<string, Shape>;
  /** What diffs may show. */
  readonly diffShapes: ReadonlyMap<string, Shape>;
  /** What states show. Empty unless the listener asks for them. */
  readonly stateShapes: ReadonlyMap<string, Shape>;
}

export function compileWatch(
  catalog: Catalog,
  uid: string,
  path: string,
  settings: Settings,
): Watch {
  const graph = resolvePath(catalog, uid, path);
  const inView = (field: Field): boolean => field.inView && (path === '' || field.kind !== 'link');
  const isPublic = (field: Field): boolean => inView(field) && !field.secret;
  const ends = graph.stops.filter(({ isEnd }) => isEnd).map((stop) => stop.uid);

  const names = settings.fields.get(path);
  for (const name of names ?? []) {
    const fault = findNameFault(catalog, ends, name, inView);
    if (fault)
      throw new Error(`Cannot watch the field "${name}" under the path "${path}": ${fault}`);
  }
  const choose = (type: string, accept: typeof inView): Shape =>
    names ? namedShape(catalog, type, names, accept) : wholeShape(catalog, type, accept);

  const diffShapes = new Map(ends.map((type) => [type, choose(type, isPublic)]));
  for (const stop of graph.stops) {
    addShape(diffShapes, stop.uid, stop.onward);
    // Where a branch goes no further, its last entries still come and go.
    for (const target of spotsIn(stop.onward).flatMap(({ field }) =>
      field.kind === 'link' ? field.targets : [],
    )) {
      addShape(diffShapes, target, EMPTY_SHAPE);
    }
  }

  const stateShapes = new Map<string, Shape>();
  for (const [type, shape] of wantsStates(settings) ? diffShapes : []) {
    const timestamps = namedShape(catalog, type, TIMESTAMPS, isPublic);
    stateShapes.set(type, mergeShapes([wholeShape(catalog, type, isPublic), shape, timestamps]));
  }

  const triggers = new Map(ends.map((type) => [type, choose(type, inView)]));
  return { uid, path, settings, graph, triggers, diffShapes, stateShapes };
}

function wantsStates({ causedBy }: Settings): boolean {
  return Object.entries(causedBy).some(([option, asked]) => asked && option !== 'includeDiffs');
}

/** All that a watch needs to be saved and compared. */
export function shapesOf({
  triggers,
  diffShapes,
  stateShapes,
}: Watch): (readonly [string, Shape])[] {
  return [...triggers, ...diffShapes, ...stateShapes];
}

export function shapeIn(shapes: ReadonlyMap<string, Shape>, uid: string): Shape {
  return shapes.get(uid) ?? EMPTY_SHAPE;
}

/** Whether the options `status` and `locale` let this entry of the watched type through. */
export function reports({ settings: { status, locales } }: Watch, entry: Entry): boolean {
  if (status !== undefined && entry.status !== status) return false;
  return locales === undefined || entry.locale === null || locales.includes(entry.locale);
}

export function emitsAfterEvents({ path, settings }: Watch): boolean {
  return path !== '' || [...settings.selfEvents].some((type) => type.startsWith('after'));
}
