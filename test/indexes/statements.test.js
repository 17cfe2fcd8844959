const Database = require('better-sqlite3');
const { range } = require('lodash');
const { statementOf } = require('../../dist/server/content/sqlite-statements');

let db;
beforeEach(() => (db = new Database(':memory:')));
afterEach(() => db.close());

test('a shared statement gives the rows that the driver gives', () => {
  const text = `select 1 as a, 1.5 as b, null as c, x'00ff' as d, ? as "0", 'later' as a, 2 + 2`;
  const rows = statementOf(db, text).all(['é']);
  expect(JSON.stringify(rows)).toBe(JSON.stringify(db.prepare(text).all(['é'])));
  expect(rows[0].a).toBe('later');
});

test('it follows a change of the columns', () => {
  db.exec('create table t (a, b); insert into t values (1, 2)');
  const rows = () => statementOf(db, 'select * from t').all();
  expect(rows()).toEqual([{ a: 1, b: 2 }]);
  db.exec('alter table t drop column a; alter table t add column c default 3');
  expect(rows()).toEqual([{ b: 2, c: 3 }]);
});

test('those that were used longest ago make room', () => {
  const long = (n) => `select ${n} -- ${'x'.repeat(60_000)}`;
  const [often, once] = [statementOf(db, 'select 0'), statementOf(db, long(0))];
  for (const n of range(1, 5)) {
    statementOf(db, long(n));
    expect(statementOf(db, 'select 0')).toBe(often);
  }
  expect(statementOf(db, long(0))).not.toBe(once);
  expect(statementOf(db, `select 1 as a -- ${'x'.repeat(300_000)}`).all()).toEqual([{ a: 1 }]);
});
