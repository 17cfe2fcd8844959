import { sortedIndexBy } from 'lodash';

export interface Match<T> {
  readonly before: T;
  readonly after: T;
  readonly from: number;
  readonly to: number;
}

export interface ListMatch<T> {
  /** In the order of the new list. */
  readonly kept: Match<T>[];
  /** The fewest kept items whose moving explains the new order. */
  readonly moved: Match<T>[];
  readonly added: T[];
  readonly removed: T[];
}

/** Pairs the items of two lists by the first key, what is left by the second, and so on. */
export function matchLists<T>(
  before: readonly T[],
  after: readonly T[],
  keys: readonly ((item: T, index: number) => string)[],
): ListMatch<T> {
  const [firstKey] = keys;
  const isInPlace = (item: T, at: number): boolean =>
    firstKey !== undefined && firstKey(item, at) === firstKey(after[at] as T, at);
  if (before.length === after.length && before.every(isInPlace)) {
    const all = before.map((item, at) => ({
      before: item,
      after: after[at] as T,
      from: at,
      to: at,
    }));
    return { kept: all, moved: [], added: [], removed: [] };
  }

  const unmatchedBefore = new Map(before.entries());
  const unmatchedAfter = new Map(after.entries());
  const kept: Match<T>[] = [];
  for (const keyOf of keys) {
    const waiting = new Map<string, [number, T][]>();
    for (const [from, item] of [...unmatchedBefore].reverse()) {
      const key = keyOf(item, from);
      waiting
        .set(key, waiting.get(key) ?? [])
        .get(key)
        ?.push([from, item]);
    }
    for (const [to, item] of unmatchedAfter) {
      const partner = waiting.get(keyOf(item, to))?.pop();
      if (!partner) continue;
      kept.push({ before: partner[1], after: item, from: partner[0], to });
      unmatchedBefore.delete(partner[0]);
      unmatchedAfter.delete(to);
    }
  }
  kept.sort((a, b) => a.to - b.to);
  const still = longestRunInOrder(kept);
  return {
    kept,
    moved: kept.filter((match) => !still.has(match)),
    added: [...unmatchedAfter.values()],
    removed: [...unmatchedBefore.values()],
  };
}

/** The longest subsequence whose old positions rise, by patience sorting. */
function longestRunInOrder<T>(matches: readonly Match<T>[]): Set<Match<T>> {
  const tails: Match<T>[] = [];
  const previous = new Map<Match<T>, Match<T> | undefined>();
  for (const match of matches) {
    const length = sortedIndexBy(tails, match, ({ from }) => from);
    previous.set(match, tails[length - 1]);
    tails[length] = match;
  }
  const run = new Set<Match<T>>();
  for (let match = tails.at(-1); match; match = previous.get(match)) run.add(match);
  return run;
}
