import { toPath, type Path } from '../core/issue';
import { defineSchema, internalsOf, runnerOf, type AnySchema, type Schema } from '../core/schema';

/** The schema of one field or item, to check a value for it. Checks on its parents are no part of it. */
export function schemaAt(schema: AnySchema, path: string | Path): Schema {
  const keys = toPath(path);
  return keys.reduce((parent, key, depth) => {
    const child = internalsOf(parent).child?.(key);
    if (!child)
      throw new TypeError(
        `The schema has no single schema for "${keys.slice(0, depth + 1).join('.')}".`,
      );
    return child;
  }, schema);
}

/** Takes the whole input, checks one path of it, and gives the value there. */
export function only(schema: AnySchema, path: string | Path): Schema {
  const keys = toPath(path);
  const runField = runnerOf(schemaAt(schema, keys));
  return defineSchema((input, run) => {
    const value = keys.reduce<unknown>(
      (parent, key) =>
        Object.hasOwn(Object(parent) as object, key)
          ? (parent as Record<string, unknown>)[key]
          : undefined,
      input,
    );
    const mark = run.findings.length;
    return run.after(runField(value, run), (outcome) => {
      for (const key of [...keys].reverse()) run.nest(mark, key);
      return outcome;
    });
  });
}
