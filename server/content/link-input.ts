import { castArray, isObject } from 'lodash';
import { toRowIds } from './entry';
import type { Field } from './model';

export interface Target {
  readonly uid: string;
  readonly id: number;
  readonly position?: { before?: unknown; after?: unknown; start?: unknown; __type?: string };
}

/** What the Query Engine is told to do with one relation, media or component attribute. */
export interface LinkInput {
  /** Whether the present targets go. */
  readonly replaces: boolean;
  readonly connect: readonly Target[];
  readonly disconnect: readonly Target[];
}

export function parseLinkInput(field: Field, value: unknown): LinkInput {
  if (!isObject(value) || Array.isArray(value) || 'id' in value) {
    return { replaces: true, connect: toTargets(field, value), disconnect: [] };
  }
  const { set, connect, disconnect } = value as Record<string, unknown>;
  if (set) return { replaces: true, connect: toTargets(field, set), disconnect: [] };
  return {
    replaces: false,
    connect: toTargets(field, connect),
    disconnect: toTargets(field, disconnect),
  };
}

function toTargets(field: Field, value: unknown): Target[] {
  return castArray(value).flatMap((item) => {
    const given = (isObject(item) ? item : { id: item }) as Record<string, unknown>;
    const uid = field.polymorphic ? (given.__type ?? given.__component) : field.targets[0];
    if (typeof uid !== 'string') return [];
    const position = given.position as Target['position'];
    return toRowIds([given.id]).map((id) => ({ uid, id, position }));
  });
}
