import { toPath, type Issue, type Path } from './issue';

/** The messages for one path, such as `'cast.0.name'`. */
export function errorsAt(issues: readonly Issue[], path: string | Path): string[] {
  const keys = toPath(path).map(String);
  return issues
    .filter(
      (issue) =>
        issue.path.length === keys.length &&
        issue.path.every((key, index) => String(key) === keys[index]),
    )
    .map(({ message }) => message);
}

/** A field's messages, or the errors of its own fields. */
export interface ErrorTree {
  [key: string]: string[] | ErrorTree | undefined;
}

/**
 * The messages in a record shaped like the input: `{ cast: { 0: { name: ['…'] } } }`. Those of the
 * input as a whole, or of a field whose own fields have errors too, are under the key `''`.
 */
export function errorTree(issues: readonly Issue[]): ErrorTree {
  // Without a prototype, any key is just a key.
  const branch = (): ErrorTree => Object.create(null) as ErrorTree;
  const root = branch();
  for (const { path, message } of issues) {
    let node = root;
    for (const key of path.slice(0, -1)) {
      const child = node[key] ?? branch();
      node = node[key] = Array.isArray(child) ? Object.assign(branch(), { '': child }) : child;
    }
    let key = path.at(-1) ?? '';
    for (let child = node[key]; child && !Array.isArray(child); child = node[key])
      [node, key] = [child, ''];
    node[key] = [...((node[key] as string[] | undefined) ?? []), message];
  }
  return root;
}
