import { uniq } from 'lodash';
import { LOCALIZATIONS } from '../../content/localizations';
import type { Catalog, Field } from '../../content/model';
import type { Route } from '../../content/route';
import type { Shape } from '../../content/shape';

/** What is read of the entries or components at one place of a `populate`. */
export class Level {
  /** Attributes that are returned, filtered or sorted by. */
  readonly watched = new Map<Field, Map<string, Level>>();
  /** Private attributes that are asked for by name. */
  readonly named = new Set<string>();

  constructor(readonly uid: string) {}

  watch(field: Field): Map<string, Level> {
    const below = this.watched.get(field) ?? new Map<string, Level>();
    this.watched.set(field, below);
    return below;
  }

  below(field: Field, target: string): Level {
    const levels = this.watch(field);
    const level = levels.get(target) ?? new Level(target);
    levels.set(target, level);
    return level;
  }
}

/** A level of entries, with the components in them. */
export interface Node {
  /** Made of attribute names and uids, so that it means the same to every definition. */
  readonly id: string;
  readonly uid: string;
  readonly shape: Shape;
  /** The way here. `localizations` has none: its entries are the parent's other locales. */
  readonly from?: { readonly parent: Node; readonly route: Route | undefined };
}

export const isLocalizations = ({ name, kind }: Field): boolean =>
  name === LOCALIZATIONS && kind === 'link';

/** The root comes first. */
export function nodesOf(level: Level, id = level.uid, from?: Node['from']): Node[] {
  const node = { id, uid: level.uid, shape: shapeOf(level), from };
  const beyond = (inner: Level, route: Route): Node[] =>
    [...inner.watched].flatMap(([field, levels]) =>
      [...levels].flatMap(([target, next]) => {
        const steps = [...route, { field, target }];
        if (field.kind === 'component') return beyond(next, steps);
        const way = steps.map((step) => ` ${step.field.name} ${step.target}`).join('');
        return nodesOf(next, id + way, {
          parent: node,
          route: isLocalizations(field) ? undefined : steps,
        });
      }),
    );
  return [node, ...beyond(level, [])];
}

/** The types that it reads, as the schema has them. */
export function modelsIn(catalog: Catalog, level: Level): unknown[] {
  const { fields, ...model } = catalog.model(level.uid);
  const below = [...level.watched.values()].flatMap((levels) => [...levels.values()]);
  return [model, [...fields.values()], below.map((next) => modelsIn(catalog, next))];
}

/** The attributes of the types that it reads, as `uid name`: public ones in use, and private ones. */
export function fieldsIn(catalog: Catalog, level: Level, kind: 'public' | 'private'): string[] {
  const own = [...catalog.model(level.uid).fields.values()].filter((field) =>
    kind === 'private' ? field.secret : !field.secret && level.watched.has(field),
  );
  const below = [...level.watched.values()].flatMap((levels) => [...levels.values()]);
  return uniq([
    ...own.map(({ name }) => `${level.uid} ${name}`),
    ...below.flatMap((next) => fieldsIn(catalog, next, kind)),
  ]);
}

function shapeOf({ watched }: Level): Shape {
  const branches = [...watched].filter(([field]) => !isLocalizations(field));
  return new Map(
    branches.map(([field, levels]) => {
      const parts = field.kind === 'component' ? [...levels] : [];
      return [
        field.name,
        { field, parts: new Map(parts.map(([uid, next]) => [uid, shapeOf(next)])) },
      ];
    }),
  );
}
