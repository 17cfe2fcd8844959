const fc = require('fast-check');
const { seeded } = require('./store');

/** Text made of a language's own pieces, which gets further into its parser than noise does. */
const soup = (pieces, separator = '') =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: 'binary', maxLength: 2 }),
      ),
      { maxLength: 8 },
    )
    .map((parts) => parts.join(separator));

/** Every input must give a result or an error that `isRefusal` knows, and both must occur. */
async function fuzz(arbitrary, use, isRefusal) {
  const outcomes = new Set();
  const check = async (input) => {
    try {
      await use(input);
      outcomes.add('result');
    } catch (error) {
      if (!isRefusal(error)) throw error;
      outcomes.add('refusal');
    }
  };
  await fc.assert(fc.asyncProperty(arbitrary, check), seeded(1000));
  expect([...outcomes].sort()).toEqual(['refusal', 'result']);
}

module.exports = { fuzz, soup };
