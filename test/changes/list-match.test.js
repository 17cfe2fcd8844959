const fc = require('fast-check');
const { matchLists } = require('../../dist/server/changes/list-match');

const list = fc.uniqueArray(fc.nat(12));

function longestCommonLength([first, ...rest], other) {
  if (first === undefined) return 0;
  const at = other.indexOf(first);
  const skipping = longestCommonLength(rest, other);
  return at === -1
    ? skipping
    : Math.max(skipping, 1 + longestCommonLength(rest, other.slice(at + 1)));
}

test('additions, removals and the fewest moves explain any two lists', () => {
  const property = fc.property(list, list, (before, after) => {
    const { added, removed, moved } = matchLists(before, after, [String]);
    expect(added).toEqual(after.filter((item) => !before.includes(item)));
    expect(removed).toEqual(before.filter((item) => !after.includes(item)));
    for (const { from, to } of moved) expect(after[to]).toBe(before[from]);

    const displaced = [...added, ...removed, ...moved.map((match) => match.after)];
    const still = (items) => items.filter((item) => !displaced.includes(item));
    expect(still(after)).toEqual(still(before));
    expect(still(after)).toHaveLength(longestCommonLength(before, after));
  });
  fc.assert(property, { seed: 2026, numRuns: 500 });
});
