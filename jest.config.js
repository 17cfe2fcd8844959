const project = (displayName, DATABASE, testMatch) => ({
  displayName,
  globals: { DATABASE },
  roots: ['<rootDir>/test'],
  testMatch,
  transform: {},
});

const onEveryDatabase = '**/*.db.test.js';
const slow = '**/*.slow.test.js';

module.exports = {
  testTimeout: 90_000,
  maxWorkers: 2,
  // Each test file loads a Strapi of its own, which is never collected.
  workerIdleMemoryLimit: '1500MB',
  projects: [
    // `npm test` runs the first one only.
    project('sqlite', 'sqlite', ['**/*.test.js', `!${slow}`]),
    project('postgres-schema', 'postgres-schema', [onEveryDatabase]),
    project('postgres', 'postgres', ['**/changes/scenarios.db.test.js']),
    project('mariadb', 'mariadb', [onEveryDatabase]),
    project('slow', 'sqlite', [slow]),
  ],
};
