const { setTimeout: sleep } = require('node:timers/promises');
const { refused, useStores } = require('../support/store');

const { open } = useStores();
const NAMES = ['Create', 'Update', 'Delete'].flatMap((name) => [`before${name}`, `after${name}`]);

function listening(names = NAMES) {
  const store = open();
  const things = store.createAndInitJsonTable('things');
  const heard = [];
  for (const name of names)
    things.on(name, ({ eventName, ids }) => heard.push(`${eventName} ${ids}`));
  return { store, things, heard };
}

const failing = (work) => () => {
  work();
  throw new Error('undo');
};

test('each event has its entries, and shares one state with its counterpart', () => {
  const { things } = listening([]);
  const calls = [];
  for (const name of NAMES) {
    things.on(name, ({ jsonTable, entries, entriesBeforeChange }, state) => {
      expect(jsonTable).toBe(things);
      state.calls = (state.calls ?? 0) + 1;
      calls.push([name, entries?.[0].n, entriesBeforeChange?.[0].n, state.calls]);
    });
  }
  things.create({ n: 1 });
  things.update({ id: 1, n: 2 });
  things.deleteById([1, 5]);
  things.deleteById(1);
  expect(calls).toEqual([
    ['beforeCreate', 1, undefined, 1],
    ['afterCreate', 1, undefined, 2],
    ['beforeUpdate', 2, 1, 1],
    ['afterUpdate', 2, undefined, 2],
    ['beforeDelete', 2, 2, 1],
    ['afterDelete', undefined, undefined, 2],
  ]);
});

test('a before listener can change the entry, or refuse along with its own writes', () => {
  const { store, things } = listening([]);
  const log = store.createAndInitJsonTable('log');
  things.on('beforeCreate', ({ entries: [entry] }) => {
    entry.stamp = log.create({}).id;
    if (entry.bad) throw new Error('no');
  });
  things.create({});
  expect(() => things.create({ bad: true })).toThrow('no');
  expect([things.getAll(), log.countAll()]).toEqual([[{ id: 1, stamp: 1 }], 1]);
});

test('after events wait for the outermost commit, and drop what was rolled back', () => {
  const { store, things, heard } = listening(['afterCreate']);
  store.runInTransaction(() => {
    things.createWithId({ id: 1 });
    expect(() => store.runInTransaction(failing(() => things.createWithId({ id: 2 })))).toThrow(
      'undo',
    );
    store.runInTransaction(() => things.createWithId({ id: 3 }));
    expect(heard).toEqual([]);
  });
  expect(() => store.runInTransaction(failing(() => things.create({})))).toThrow('undo');
  expect(heard).toEqual(['afterCreate 1', 'afterCreate 3']);
});

test('they also wait for a transaction that the program opened on the handle', async () => {
  const { store, things, heard } = listening(['afterCreate']);
  const { db } = store;
  expect(db.transaction(failing(() => things.createWithId({ id: 1 })))).toThrow('undo');
  db.transaction(() => things.createWithId({ id: 2 }))();
  await null;
  expect(heard).toEqual(['afterCreate 2']);
  db.exec('BEGIN');
  things.createWithId({ id: 3 });
  await sleep(30);
  expect(heard).toHaveLength(1);
  db.exec('COMMIT');
  things.createWithId({ id: 4 });
  expect(heard).toEqual(['afterCreate 2', 'afterCreate 3', 'afterCreate 4']);
});

test('an after event shows the entry as it was written', () => {
  const { store, things } = listening([]);
  const seen = [];
  things.on('afterCreate', ({ entries }) => seen.push(...entries));
  store.runInTransaction(() => (things.create({ n: 1 }).n = 2));
  expect(seen).toEqual([{ id: 1, n: 1 }]);
});

test('an after listener that throws undoes nothing and stops no other', () => {
  const { things } = listening([]);
  const later = jest.fn();
  things.on(
    'afterCreate',
    failing(() => {}),
  );
  things.on('afterCreate', later);
  const entry = {};
  expect(() => things.create(entry)).toThrow('undo');
  expect([entry.id, things.countAll(), later.mock.calls.length]).toEqual([1, 1, 1]);
});

test('a listener is registered once, until it is taken off', () => {
  const { things } = listening([]);
  const listener = jest.fn();
  things.on('afterCreate', listener);
  things.on('afterCreate', listener);
  things.create({});
  things.off('afterCreate', listener);
  things.create({});
  expect(listener).toHaveBeenCalledTimes(1);
  refused(() => things.on('afterCreated', listener), 'argument', 'Did you mean "afterCreate"?');
});

test('updateAll tells only of deletes; updateWhere and path edits tell of all', () => {
  const { things, heard } = listening(['afterUpdate', 'afterDelete']);
  things.create([{}, {}]);
  things.updateAll(({ id }) => (id === 1 ? null : true));
  things.updateWhere(
    () => true,
    () => {},
  );
  things.setAt(2, 'a', 1);
  expect(heard).toEqual(['afterDelete 1', 'afterUpdate 2', 'afterUpdate 2']);
});

test.each(['beforeCreate', 'afterCreate'])('a %s listener that never ends is stopped', (name) => {
  const { store, things } = listening([]);
  things.on(name, () => things.create({}));
  expect(() => things.create({})).toThrow('100 writes within each other');
  expect(store.db.inTransaction).toBe(false);
});

test('a transaction returns its result, and refuses to be asynchronous', () => {
  const { store, things } = listening([]);
  expect(store.runInTransaction(() => 7)).toBe(7);
  refused(() => store.runInTransaction(async () => things.create({})), 'argument', 'synchronous');
  refused(
    () => store.runInTransaction(() => Promise.resolve(things.create({}))),
    'argument',
    'synchronous',
  );
  expect(things.countAll()).toBe(0);
});

test('when a full disk ends a transaction, no later part of it is committed', () => {
  const { store, things } = listening([]);
  store.db.pragma('max_page_count = 30');
  expect(() =>
    store.runInTransaction(() => {
      things.create({});
      expect(() => things.create({ big: 'x'.repeat(1e6) })).toThrow('full');
      things.create({});
    }),
  ).toThrow('ended early');
  expect(things.countAll()).toBe(0);
});
