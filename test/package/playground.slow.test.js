const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const Database = require('better-sqlite3');
const { client, registerAdmin } = require('../support/http');
const { createProjectDirectory } = require('../support/project');
const { freePort } = require('../support/free-port');

const root = path.resolve(__dirname, '../..');
const directory = createProjectDirectory();
const file = path.join(directory, 'data.db');
const env = {
  ...process.env,
  NODE_ENV: 'development',
  DATABASE_FILENAME: file,
  RIPPLE_DIRECTORY: directory,
};
const start = () =>
  execFileSync('npm', ['start', '--', '--once'], { cwd: root, env, encoding: 'utf8' });

let firstOutput;
beforeAll(() => void (firstOutput = start()), 600_000);
afterAll(() => fs.rmSync(directory, { recursive: true }));

test('npm start -- --once seeds, and shows the real films that a rename affects', () => {
  expect(firstOutput).toContain('3201/3201 films');
  expect(firstOutput).toContain('name: "Ridley Scott" -> "Ridley Scott II"');
  expect(firstOutput).toMatch(
    /affects 19 published films through "releases.distributor":[^]*RoboCop \(1987\)/,
  );
  expect(firstOutput).toMatch(/affects 14 published films through "directors":\s+Alien \(1979\)/);
  expect(firstOutput).toContain('slug: "alien-ridley-scott" -> "alien-ridley-scott-ii"');
  expect(firstOutput).toContain('the index now finds 14 films for "Ridley Scott II"');
});

test('a second start keeps edits, and each version has the slug of its own title', () => {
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
});

test('it serves its validating controller and its rules', async () => {
  const PORT = await freePort();
  const server = spawn(process.execPath, ['dist/src/main.js'], {
    cwd: `${root}/playground`,
    env: { ...env, PORT },
    stdio: 'ignore',
  });
  const exited = once(server, 'exit');
  try {
    const origin = `http://127.0.0.1:${PORT}`;
    const visitor = client(origin);
    for (
      let tries = 0;
      tries < 300 && !(await visitor('GET', '/api/movies').catch(() => false));
      tries++
    )
      await sleep(200);

    const best = await visitor(
      'GET',
      '/api/best-movies?genres=Western,Horror&minRating=8.5&limit=1',
    );
    expect(best.data).toMatchObject([{ imdbRating: 8.8 }]);
    await expect(visitor('GET', '/api/best-movies?minRating=8,5')).rejects.toThrow(
      /400.*ambiguous/,
    );
    expect(
      await visitor('POST', '/api/slug-preview', { title: ' Alien ', directors: 'Ridley Scott' }),
    ).toEqual({ data: { slug: 'alien-ridley-scott' } });

    const query = 'search=ridley&filters[year][$lt]=1980&facets=genre,distributors';
    expect(await visitor('GET', `/api/ripple/indexes/films?${query}`)).toMatchObject({
      data: [{ title: 'Alien', directors: ['Ridley Scott'] }],
      meta: {
        facets: {
          genre: [{ value: 'Horror', count: 1 }],
          distributors: [{ value: '20th Century Fox' }],
        },
      },
    });

    const admin = await registerAdmin(origin);
    const films = '/content-manager/collection-types/api::movie.movie';
    await expect(
      admin('POST', films, { year: 2000, releases: [{ date: '1999-01-01' }] }),
    ).rejects.toThrow('"path":["releases",0,"date"]');
    const { data } = await admin('POST', films, { cast: [{ character: 'Ash' }] });
    await expect(admin('POST', `${films}/${data.documentId}/actions/publish`, {})).rejects.toThrow(
      /The title is required.*Choose an actor/,
    );
  } finally {
    server.kill();
    await exited;
  }
});
