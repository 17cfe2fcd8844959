/** The type of entries in a table that was given none. */
export type AnyEntry = Record<string, unknown>;

/** An entry as a table returns it. */
export type Entry<T = AnyEntry> = T & { id: number };

/** An entry that has no id yet. */
export type NewEntry<T = AnyEntry> = { [K in keyof T as K extends 'id' ? never : K]: T[K] };

/** The type of a relation field: an id as stored, or the entry once it is populated. */
export type Relation<T = AnyEntry> = number | Entry<T>;

export type OneOrMore<T> = T | readonly T[];

type Item<T> = T extends readonly (infer I)[] ? Item<I> : NonNullable<T>;
type Leaf = string | number | boolean | Date;

type PathsIn<T, Depth extends unknown[]> = Depth['length'] extends 4
  ? string
  : T extends Leaf
    ? never
    : string extends keyof T
      ? string
      : unknown extends T
        ? string
        : {
            [K in keyof T & string]: K | `${K}.${PathsBelow<T[K], [...Depth, 0]>}`;
          }[keyof T & string];
type PathsBelow<T, Depth extends unknown[]> = unknown extends T ? string : PathsIn<Item<T>, Depth>;

/** A dotted path through objects and arrays. The first four levels are checked. */
export type FieldPath<T = AnyEntry> = [keyof T] extends [never] ? string : PathsIn<T, []> | 'id';

/** The type of the values at a `FieldPath`. */
export type FieldValue<T, P extends string> = T extends Leaf
  ? never
  : P extends keyof T
    ? unknown extends T[P]
      ? unknown
      : Item<T[P]>
    : P extends 'id'
      ? number
      : P extends `${infer Head extends keyof T & string}.${infer Rest}`
        ? unknown extends T[Head]
          ? unknown
          : FieldValue<Item<T[Head]>, Rest>
        : unknown;

export type KeyPart = string | number;

/** A value, the values of a composite key in order, or an object that has the key's fields. */
export type Key = KeyPart | readonly KeyPart[] | object;

/** A number is an id; anything else is a key. Write a numeric key as `[1979]`. */
export type IdOrKey = Key;

/** One place in an entry: `'cast.0.name'`, or `['cast', 0, 'name']`. */
export type ValuePath = string | readonly (string | number)[];

/**
 * Returns nothing or `true` to store the entry as the function left it, an object to replace it,
 * `false` to leave it alone, or `null` to delete it.
 */
export type Updater<T = AnyEntry> = (entry: Entry<T>) => NewEntry<T> | boolean | null | void;

export interface UpdateReport {
  updated: number;
  unchanged: number;
  deleted: number;
}
