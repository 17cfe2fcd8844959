import type { Issue } from '../validate/core/issue';

/** Stays the same from release to release, unlike a message. */
export type ValidationCode =
  | 'argument'
  | 'unknown_field'
  | 'value'
  | 'schema'
  | 'duplicate'
  | 'not_found'
  | 'relation'
  | 'limit'
  | 'import';

/** The arguments were wrong. The call changed nothing, and can be made again with others. */
export class ValidationError extends Error {
  override readonly name = 'ValidationError';
  readonly code: ValidationCode;
  /** What the table's schema found, if `code` is `'schema'`. */
  readonly issues: Issue[];

  constructor(
    message: string,
    options: ErrorOptions & { code?: ValidationCode; issues?: Issue[] } = {},
  ) {
    super(message, options);
    this.code = options.code ?? 'argument';
    this.issues = options.issues ?? [];
  }
}

/** The database is not in the state that the call needs. Other arguments will not help. */
export class JsonTableError extends Error {
  override readonly name = 'JsonTableError';
}
