const project = (DATABASE, testMatch) => ({
  displayName: DATABASE,
  globals: { DATABASE },
  roots: ['<rootDir>/test'],
  testMatch,
  transform: {},
});

// A `*.db.test.js` file runs on every database; the other files need only SQLite, or none.
const onEveryDatabase = ['**/*.db.test.js'];

module.exports = {
  testTimeout: 90_000,
  maxWorkers: 2,
  // Each test file loads a Strapi of its own, which is never collected.
  workerIdleMemoryLimit: '1500MB',
  projects: [
    project('sqlite', ['**/*.test.js']),
    project('postgres-schema', onEveryDatabase),
    project('postgres', ['**/scenarios.db.test.js']),
    project('mariadb', onEveryDatabase),
  ],
};
