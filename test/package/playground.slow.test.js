const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const Database = require('better-sqlite3');
const { createProjectDirectory } = require('../support/project');

test('npm start -- --once shows the real films that a rename affects, and keeps edits', () => {
  const directory = createProjectDirectory();
  const file = path.join(directory, 'data.db');
  const start = () =>
    execFileSync('npm', ['start', '--', '--once'], {
      cwd: path.resolve(__dirname, '../..'),
      env: { ...process.env, NODE_ENV: 'development', DATABASE_FILENAME: file },
      encoding: 'utf8',
    });

  const first = start();
  expect(first).toContain('3201/3201 films');
  expect(first).toContain('name: "Ridley Scott" -> "Ridley Scott II"');
  expect(first).toMatch(
    /affects 19 published films through "releases.distributor":[^]*RoboCop \(1987\)/,
  );
  expect(first).toMatch(/affects 14 published films through "directors":\s+Alien \(1979\)/);
  expect(first).toContain('slug: "alien-ridley-scott" -> "alien-ridley-scott-ii"');

  const db = new Database(file);
  const column = (sql) => db.prepare(sql).pluck().all();
  expect(column('select count(*) from movies group by published_at is null')).toEqual([3201, 3201]);
  expect(
    column("select distinct slug from movies where title = '1776' or title is null order by 1"),
  ).toEqual(['1776', 'untitled']);
  db.exec("update movies set title = 'Edited' where title = 'Alien' and published_at is null");

  expect(start()).not.toContain('Seeding');
  expect(
    column("select slug from movies where title in ('Alien', 'Edited') order by title"),
  ).toEqual(['alien-ridley-scott', 'edited-ridley-scott']);
  db.close();
  fs.rmSync(directory, { recursive: true });
}, 600_000);
