import { uniq } from 'lodash';
import type { Catalog, Field } from './model';
import { shapeOf, EMPTY_SHAPE, type Shape } from './shape';
import type { Route } from './route';
import { didYouMean } from '../store/input/suggest';

const MAX_SEGMENTS = 32;

/** A content type at one point of a path. */
export interface Stop {
  readonly uid: string;
  /** How many segments of the path lie before it. */
  readonly depth: number;
  readonly isEnd: boolean;
  /** The links that the path takes next, with the components around them. */
  readonly onward: Shape;
  readonly exits: readonly Exit[];
}

export interface Exit {
  readonly route: Route;
  readonly to: Stop;
}

/** Dynamic zones and polymorphic relations make a path branch, so it is a graph. */
export interface ResolvedPath {
  readonly start: Stop;
  /** Deepest first: every stop comes after those that it leads to. */
  readonly stops: readonly Stop[];
}

type Onward = Pick<Stop, 'onward' | 'exits'>;

export function resolvePath(catalog: Catalog, uid: string, path: string): ResolvedPath {
  const segments = path === '' ? [] : path.split('.', MAX_SEGMENTS + 1);
  if (segments.length > MAX_SEGMENTS) {
    throw new Error(`A path may have ${MAX_SEGMENTS} parts at most.`);
  }
  const stops = new Map<string, Stop | undefined>();
  const searched: string[][] = [];

  function stopAt(type: string, depth: number): Stop | undefined {
    const key = `${depth} ${type}`;
    if (!stops.has(key)) {
      const isEnd = depth === segments.length;
      const rest = isEnd ? { onward: EMPTY_SHAPE, exits: [] } : follow(type, depth);
      stops.set(key, rest && { uid: type, depth, isEnd, ...rest });
    }
    return stops.get(key);
  }

  function follow(owner: string, depth: number): Onward | undefined {
    (searched[depth] ??= []).push(owner);
    const field = catalog.model(owner).fields.get(segments[depth] ?? '');
    if (!field || !isWalkable(field)) return undefined;
    const parts = new Map<string, Shape>();
    const exits: Exit[] = [];
    for (const target of field.targets) {
      const step = { field, target };
      if (field.kind === 'link') {
        const to = stopAt(target, depth + 1);
        if (to) exits.push({ route: [step], to });
        continue;
      }
      const inner = follow(target, depth + 1);
      if (!inner) continue;
      parts.set(target, inner.onward);
      exits.push(...inner.exits.map(({ route, to }) => ({ route: [step, ...route], to })));
    }
    // A link is passed through even on a branch that goes no further.
    return field.kind === 'link' || parts.size > 0
      ? { onward: shapeOf(field, parts), exits }
      : undefined;
  }

  const start = stopAt(uid, 0);
  const found = [...stops.values()].filter((stop) => stop !== undefined);
  if (!start || !found.some(({ isEnd }) => isEnd)) {
    const depth = searched.length - 1;
    const reason = explain(
      catalog,
      uniq(searched[depth]),
      segments[depth],
      segments.slice(0, depth),
    );
    throw new Error(`Cannot follow the path "${path}" from ${uid}: ${reason}`);
  }
  return { start, stops: found.sort((a, b) => b.depth - a.depth) };
}

function isWalkable(field: Field): boolean {
  return field.inView && field.kind !== 'scalar';
}

function explain(
  catalog: Catalog,
  owners: string[],
  segment: string | undefined,
  before: string[],
): string {
  const fields = owners.flatMap((owner) => [...catalog.model(owner).fields.values()]);
  const walkable = fields.filter(isWalkable).map((field) => field.name);
  if (segment === undefined) {
    const longer = walkable.map((name) => [...before, name].join('.'));
    return `"${before.at(-1)}" holds components, and a path ends in a relation or media. Components are part of the entry that holds them.${didYouMean(before.join('.'), longer)}`;
  }
  const field = fields.find(({ name }) => name === segment);
  const hint = didYouMean(segment, walkable);
  if (!field) {
    const where = owners.length === 1 ? owners[0] : `any type in "${before.join('.')}"`;
    return `there is no attribute "${segment}" in ${where}.${hint}`;
  }
  if (!field.inView) return `"${segment}" is Strapi's bookkeeping, which is not watched.`;
  if (field.kind !== 'scalar') return `"${segment}" can hold no type that exists.`;
  return `"${segment}" is a ${field.type} field, not a relation, media or component. Name fields in the option "fields".`;
}
