const { config } = require('strapi-plugin-ripple/strapi-server');

test.each([
  [{ maxDepht: 3 }, 'There is no setting "maxDepht". Did you mean "maxDepth"?'],
  [{ maxDepth: 0 }, '"maxDepth" must be a whole number from 1 to 1000.'],
  [{ maxDepth: '5' }, '"maxDepth" must be a whole number from 1 to 1000.'],
  [{ directory: '' }, '"directory" must be the path of a folder.'],
  [{ linkIndexes: 'no' }, '"linkIndexes" must be true or false.'],
])('the config %j is refused, synchronously', (given, message) => {
  expect(() => config.validator({ ...config.default, ...given })).toThrow(message);
});
