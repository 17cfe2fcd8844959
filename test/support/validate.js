const v = require('strapi-plugin-ripple/validate');
const { matchers } = require('strapi-plugin-ripple/validate/jest');

expect.extend(matchers);

/** The issues as `path code`, or none. */
function codesOf(schema, input, options) {
  const { issues = [] } = v.safeParse(schema, input, options);
  return issues.map(({ path, code }) => `${path.join('.')} ${code}`.trim());
}

function messagesOf(schema, input, options) {
  return v.safeParse(schema, input, options).issues.map(({ message }) => message);
}

module.exports = { codesOf, messagesOf, v };
