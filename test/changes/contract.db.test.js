const fc = require('fast-check');
const { runCall, seeding, step, toCall } = require('../support/edits');
const { createFile, defineIndex, reset, settled, useStrapi, watch } = require('../support/harness');
const { INDEXES, expectedRecords, recordsOf } = require('../support/index-oracle');
const { actualReports, expectedReports, readWorld } = require('../support/oracle');
const U = require('../support/schema');

const SEED = Number(process.env.RIPPLE_SEED ?? 2026);
const RUNS = Number(process.env.RIPPLE_RUNS ?? 8);

// prettier-ignore
const PATHS = {
  [U.MOVIE]: ['', 'directors', 'genre', 'sequel', 'prequel.prequel', 'similar.directors', 'cast.actor',
    'cast.stunts.doubles', 'cast.actor.address.country', 'body.by', 'body.by.country', 'body.images',
    'body.section.blocks.by', 'poster', 'seo.image', 'directors.directed', 'genre.movies.genre'],
  [U.PERSON]: ['', 'directed', 'mentor.mentor', 'pupils', 'passport', 'employer.country', 'mentions'],
  [U.GENRE]: ['', 'movies', 'movies.cast.actor'],
  [U.STUDIO]: ['', 'staff', 'boss', 'films.poster', 'partners', 'partnerOf.staff', 'comments', 'country'],
  [U.COUNTRY]: ['', 'studios'],
  [U.PASSPORT]: ['', 'holder'],
  [U.HOMEPAGE]: ['', 'featured.directors'],
  [U.COMMENT]: ['', 'subject', 'about', 'subject.directors', 'about.employer'],
  [U.FILE]: ['', 'related'],
};

const REGISTRATIONS = [
  ...Object.entries(PATHS).flatMap(([uid, paths]) => paths.map((path) => ({ uid, path }))),
  { uid: U.MOVIE, path: '', fields: ['title', 'cast'] },
  { uid: U.MOVIE, path: 'directors', fields: ['name'] },
  { uid: U.GENRE, path: 'movies', fields: ['seo'] },
];

const DURABLE_EVERY = 6;

const WORLD = [
  ...Object.values(U).filter((uid) => typeof uid === 'string'),
  ...Object.keys(U.schema.components),
];

useStrapi();

class Rollback extends Error {}

/** Strapi refuses some random edits. The contract holds for those too. */
async function runStep(world, { mode, edits }) {
  const calls = edits.map((edit) => toCall(world, edit));
  const runAll = async () => {
    for (const call of calls) await runCall(call);
    if (mode === 'rollback') throw new Rollback();
  };
  const error = await (mode === 'alone' ? runAll() : strapi.db.transaction(runAll)).then(
    () => undefined,
    (e) => e,
  );
  return { calls, refused: error !== undefined && !(error instanceof Rollback) };
}

async function checkContract({ registrations, indexNames }, causedBy, documents, steps, tally) {
  await reset();
  for (const name of ['a', 'b', 'c']) await createFile(name);
  const watchers = registrations.map(({ uid, path, fields }, at) =>
    watch(uid, [path], {
      causedBy,
      fields: fields && { [path]: fields },
      name: `w${at}`,
      durable: at % DURABLE_EVERY === 1,
    }),
  );
  const indexes = indexNames.map((name) => defineIndex(name, INDEXES[name]));
  let before = await readWorld(WORLD);
  for (const next of [...documents.map((edit) => ({ mode: 'alone', edits: [edit] })), ...steps]) {
    const { calls, refused } = await runStep(before, next);
    await settled();
    const heard = watchers.map((watcher) => watcher.events.splice(0));
    for (const index of indexes) {
      const context = { index: index.name, calls: JSON.stringify(calls) };
      const records = await expectedRecords(INDEXES[index.name]);
      expect({ ...context, records: await recordsOf(index) }).toEqual({ ...context, records });
      tally.records += records.length;
    }
    const after = await readWorld(WORLD);
    for (const [index, registration] of registrations.entries()) {
      const expected = expectedReports(before, after, registration);
      const context = { ...registration, calls: JSON.stringify(calls) };
      expect({ ...context, reports: actualReports(heard[index], registration) }).toEqual({
        ...context,
        reports: expected,
      });
      tally.reports += expected.length;
    }
    tally[refused ? 'refused' : 'accepted'] += 1;
    before = after;
  }
}

// With few registrations, none can lean on what is being watched for another.
test.each([
  [
    'every path at once, with states and diffs',
    fc.constant({ registrations: REGISTRATIONS, indexNames: [] }),
    { calculateAttributesChanged: true, includeDiffs: true },
  ],
  [
    'a few paths, and indexes that equal the Document Service',
    fc.noBias(
      fc.record({
        registrations: fc.subarray(REGISTRATIONS, { minLength: 3, maxLength: 8 }),
        indexNames: fc.subarray(Object.keys(INDEXES), { minLength: 3, maxLength: 4 }),
      }),
    ),
    {},
  ],
])(
  'an entry is reported if and only if its view changed: %s',
  async (title, registrations, causedBy) => {
    const tally = { reports: 0, records: 0, accepted: 0, refused: 0 };
    const steps = fc.array(step, { minLength: 30, maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(registrations, seeding, steps, (chosen, documents, edits) =>
        checkContract(chosen, causedBy, documents, edits, tally),
      ),
      { seed: SEED, numRuns: RUNS, endOnFailure: true, reporter },
    );
    // The edits must really happen, and really affect something.
    expect(tally.accepted).toBeGreaterThan(tally.refused * 4);
    expect(tally.reports).toBeGreaterThan(RUNS * 5);
    expect(tally.records > 0).toBe(title.includes('indexes'));
  },
  RUNS * 60_000,
);

/** The failed assertion shows the calls; the numbers that they came from would only bury it. */
function reporter({ failed, errorInstance, numRuns }) {
  if (failed) throw new Error(`Run ${numRuns} of seed ${SEED} failed.\n${errorInstance.stack}`);
}
