import { sqliteCodeOf } from '../../store/sql/functions';

export class DamageError extends Error {}

/** Whether an error means that a file's content is of no use. */
export function isDamage(error: unknown): boolean {
  const { cause } = Object(error) as { cause?: unknown };
  return (
    error instanceof DamageError ||
    /^SQLITE_(CORRUPT|NOTADB)/.test(sqliteCodeOf(error) || sqliteCodeOf(cause)) ||
    (error as Error | undefined)?.name === 'SyntaxError'
  );
}
