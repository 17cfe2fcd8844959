import type { Context } from '../../changes/context';
import { separateLocalizations } from '../../content/localizations';
import { inSnapshot } from '../../content/snapshot-read';
import type { Database } from '../../content/tables';

/** Runs a read so that each entry comes as of one moment, and as if it were read alone. */
export type InRead = <T>(work: () => Promise<T>) => Promise<T>;

/** Call it once for a database. */
export function readingScope(db: Database, context: Context): InRead {
  const isReading = context.variable<true>();
  separateLocalizations(db, () => isReading.get() ?? false);
  return (work) => inSnapshot(db, () => isReading.run(true, work));
}
