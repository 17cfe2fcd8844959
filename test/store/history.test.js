const { refused, useStores } = require('../support/store');

const { file, open, table } = useStores();

let now;
beforeEach(() => jest.spyOn(Date, 'now').mockImplementation(() => now));
afterEach(() => jest.restoreAllMocks());

const [first, second, third] = [
  { id: 1, title: 'A', facts: { year: 1 } },
  { id: 1, title: 'A', facts: { year: 2 } },
  { id: 1, title: 'B', facts: { year: 2 } },
];

function edited() {
  const things = table({ history: true });
  const steps = [
    () => things.createWithId([first, { id: 2 }]),
    () => things.update([second, second]),
    () => things.updateAll((entry) => (entry.id === 1 ? third : true)),
    () => things.deleteById(1),
  ];
  steps.forEach((step, at) => {
    now = (at + 1) * 1000;
    step();
  });
  return things;
}

const period = (from, to) => ({ validFrom: new Date(from), validTo: to ? new Date(to) : null });

test('by row: each version with its neighbours, and none for a write that changed nothing', () => {
  expect(edited().getHistory(1)).toEqual([
    {
      event: 'create',
      ...period(1000, 2000),
      previous: null,
      entry: first,
      next: second,
      changed: ['title', 'facts.year'],
    },
    {
      event: 'update',
      ...period(2000, 3000),
      previous: first,
      entry: second,
      next: third,
      changed: ['facts.year'],
    },
    {
      event: 'update',
      ...period(3000, 4000),
      previous: second,
      entry: third,
      next: null,
      changed: ['title'],
    },
    {
      event: 'delete',
      ...period(4000),
      previous: third,
      entry: null,
      next: null,
      changed: ['title', 'facts.year'],
    },
  ]);
});

test('by field: each value lasts until that field changes', () => {
  const things = edited();
  const titles = [
    { field: 'title', event: 'create', ...period(1000, 3000), value: 'A', next: 'B' },
    { field: 'title', event: 'update', ...period(3000, 4000), previous: 'A', value: 'B' },
    { field: 'title', event: 'delete', ...period(4000), previous: 'B' },
  ];
  expect(things.getFieldHistory(1, 'title')).toEqual(titles);
  expect(things.getFieldHistory(1).filter(({ field }) => field === 'title')).toEqual(titles);
  expect(things.getFieldHistory(1)).toHaveLength(6);
});

test('an entry can be read as of a time, even if the clock was set back', () => {
  const things = edited();
  const times = [999, 1000, new Date(2999), '1970-01-01T00:00:03Z', 4000];
  expect(times.map((time) => things.getAsOf(1, time))).toEqual([null, first, second, third, null]);
  now = 5;
  things.update({ id: 2, late: true });
  expect(things.getHistory(2)[1].validFrom).toEqual(new Date(1000));
  refused(() => things.getAsOf(1, '3'), 'argument', 'ISO 8601');
});

test('pruning keeps all that is needed to read from that time on', () => {
  const things = edited();
  expect(things.pruneHistory({ before: 2500 })).toBe(1);
  expect(things.getAsOf(1, 2500)).toEqual(second);
  expect(things.pruneHistory({ keep: 2 })).toBe(1);
  expect(things.pruneHistory({ before: 9000 })).toBe(2);
  expect([things.getHistory(1).length, things.getHistory(2).length]).toEqual([0, 1]);
  refused(() => things.pruneHistory({}), 'argument', 'Say what to prune');
});

test('it stays on when the option is left out, and stays readable when turned off', () => {
  const reopen = (options) => open(file()).createAndInitJsonTable('things', options);
  const events = (id) =>
    reopen()
      .getHistory(id)
      .map(({ event }) => event);
  now = 1;
  reopen().create([{}, {}, {}]);
  refused(() => events(1), 'argument', 'has no history');
  reopen({ history: true });
  reopen().update({ id: 1, n: 1 });
  const paused = reopen({ history: false });
  paused.update({ id: 2, n: 1 });
  paused.deleteById(3);
  expect(events(2)).toEqual(['baseline']);
  reopen({ history: true });
  open(file()).truncateTable('things');
  expect([1, 2, 3].map(events)).toEqual([
    ['baseline', 'update', 'delete'],
    ['baseline', 'baseline', 'delete'],
    ['baseline', 'delete'],
  ]);
});
