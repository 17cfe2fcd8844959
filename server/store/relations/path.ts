import { ValidationError } from '../error';
import { named } from '../input/describe';
import { didYouMean } from '../input/suggest';
import type { Index } from '../schema/definition';
import type { Table } from '../table';

const MAX_HOPS = 32;

export interface Hop {
  readonly from: Table;
  readonly index: Index;
  readonly to: Table;
}

/** The relations that a dotted path follows. The empty path follows none. */
export function resolvePath(table: Table, path: string): Hop[] {
  const hops: Hop[] = [];
  for (let [from, rest] = [table, path]; rest !== '';) {
    const { relations } = from.definition;
    const index = relations.find(({ field }) => rest === field || rest.startsWith(`${field}.`));
    if (!index) {
      const hint = didYouMean(
        rest,
        relations.map(({ field }) => field),
      );
      throw new ValidationError(`${named(from.name)} has no relation ${named(rest)}.${hint}`, {
        code: 'unknown_field',
      });
    }
    const to = from.related(index);
    if (hops.push({ from, index, to }) > MAX_HOPS) {
      throw new ValidationError(`A path can follow ${MAX_HOPS} relations.`, { code: 'limit' });
    }
    [from, rest] = [to, rest.slice(index.field.length + 1)];
  }
  return hops;
}
