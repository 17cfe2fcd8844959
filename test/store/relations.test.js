const { dump, indexes, refused, useStores } = require('../support/store');

const { open } = useStores();

function zoo() {
  const store = open();
  const people = store.createAndInitJsonTable(
    'people',
    indexes('pets[]>animals', 'spouse>people', 'gifts.item[]>toys'),
  );
  const animals = store.createAndInitJsonTable('animals', indexes('owner>people', 'toy>toys'));
  const toys = store.createAndInitJsonTable('toys');
  return { store, people, animals, toys };
}

const sync = (store, one, other) => {
  const end = (text) => ({ jsonTableName: text.split(' ')[0], field: text.split(' ')[1] });
  store.registerBidirectionalRelationSync({ relation: end(one), inversedBy: end(other) });
};
const column = (table, field) => table.getAll().map((entry) => entry[field]);

describe('relations', () => {
  test('are stored as ids, while the passed objects stay populated', () => {
    const { people, toys } = zoo();
    const ball = toys.create({ name: 'ball' });
    const ada = { gifts: [{ item: ball }, { item: null }] };
    const bo = { spouse: ada };
    ada.spouse = bo;
    people.create([ada, bo]);
    expect(ada.gifts[0].item).toBe(ball);
    expect(people.getById(1)).toEqual({ id: 1, spouse: 2, gifts: [{ item: 1 }, { item: null }] });
  });

  test('populate follows nested paths in place, and depopulate undoes it', () => {
    const { people, animals, toys } = zoo();
    toys.create({ name: 'ball' });
    animals.create([{ toy: 1 }, {}]);
    people.create({ pets: [2, 1], gifts: [{ item: 1 }] });
    const found = people.getByIds([1, 9]);
    people.populate(people.populate(found, 'pets'), ['pets.toy', 'gifts.item', 'spouse']);
    const ball = { id: 1, name: 'ball' };
    expect(found).toEqual([
      { id: 1, pets: [{ id: 2 }, { id: 1, toy: ball }], gifts: [{ item: ball }] },
      null,
    ]);
    expect(people.depopulate(found)[0]).toEqual(people.getById(1));
    refused(() => people.populate(found, 'pets.tyo'), 'unknown_field', 'Did you mean "toy"?');
  });

  test('cannot be made to dangle', () => {
    const { store, people, animals } = zoo();
    people.create({ pets: [animals.create({})] });
    const before = dump(store);
    const message = '"pets" of entry 1 in "people" would point to entry 1 of "animals"';
    refused(
      () => people.create([{}, { pets: [1, 8] }]),
      'relation',
      'entry 3 in "people" would point to entry 8',
    );
    refused(() => people.create({ spouse: { name: 'new' } }), 'relation', 'takes an id');
    refused(() => people.create({ spouse: '1' }), 'relation', 'takes an id');
    refused(() => people.create({ spouse: [1] }), 'value', 'array: true');
    refused(() => animals.deleteById(1), 'relation', message);
    refused(() => animals.updateAll(() => null), 'relation', message);
    refused(() => store.truncateJsonTable(animals), 'relation', message);
    refused(() => store.deleteJsonTable(animals), 'relation', message);
    expect(() => store.db.exec('DELETE FROM animals')).toThrow('FOREIGN KEY');
    expect(dump(store)).toEqual(before);
    expect([store.hasJsonTable('animals'), animals.countAll()]).toEqual([true, 1]);
  });

  test('a transaction may delete first and mend the links afterwards', () => {
    const { store, people } = zoo();
    people.create([{}, { spouse: 1 }]);
    store.runInTransaction(() => {
      refused(() => people.create({ spouse: 9 }), 'relation', 'would not exist');
      people.deleteById(1);
      people.setAt(2, 'name', 'still linked');
      people.update({ id: 2, spouse: null });
    });
    expect(people.getAll()).toEqual([{ id: 2, spouse: null }]);
  });

  test('without a foreign key they may dangle, and keep their id when populated', () => {
    const relation = { target: 'notes', foreignKeyConstraint: false };
    const notes = open().createAndInitJsonTable('notes', indexes({ field: 'see', relation }));
    expect(notes.populate(notes.create({ see: 7 }), 'see')).toEqual({ id: 1, see: 7 });
  });

  test('a missing target table is named', () => {
    const notes = open().createAndInitJsonTable('notes', indexes('by>peple'));
    refused(() => notes.create({ by: 1 }), 'relation', 'table "peple", which does not exist');
  });
});

describe('two-way sync', () => {
  test('one to many, from either end, takes an entry from its previous owner', () => {
    const { store, people, animals } = zoo();
    sync(store, 'people pets', 'animals owner');
    people.create([{ pets: [] }, {}]);
    animals.create([{ owner: 1 }, { owner: 1 }]);
    expect(column(people, 'pets')).toEqual([[1, 2], undefined]);
    people.update({ id: 2, pets: [2] });
    expect([column(people, 'pets'), column(animals, 'owner')]).toEqual([
      [[1], [2]],
      [1, 2],
    ]);
    animals.updateAll(() => ({ owner: 2 }));
    expect(column(people, 'pets')).toEqual([[], [2, 1]]);
    animals.deleteById(2);
    expect(column(people, 'pets')).toEqual([[], [1]]);
    people.deleteById(2);
    expect(column(animals, 'owner')).toEqual([null]);
  });

  test('a field can be its own inverse', () => {
    const { store, people } = zoo();
    sync(store, 'people spouse', 'people spouse');
    people.create([{}, { spouse: 1 }, {}, { spouse: 3 }]);
    people.setAt(1, 'spouse', 3);
    expect(column(people, 'spouse')).toEqual([3, null, 1, null]);
  });

  test('needs no index, and stops when either end is unregistered', () => {
    const { store, people, toys } = zoo();
    sync(store, 'people likes', 'toys fans.all');
    toys.create([{ fans: { all: [] } }, {}]);
    people.create({ likes: [1] });
    refused(() => people.create({ likes: [2] }), 'relation', 'must be null, an id or a list');
    expect(store.unregisterBidirectionalRelationSync('toys', 'fans.all')).toBe(true);
    people.create({ likes: [1] });
    expect(toys.getAt(1, 'fans.all')).toEqual([1]);
  });

  test('a wrong pair is refused', () => {
    const { store } = zoo();
    refused(() => sync(store, 'people pets', 'animals toy'), 'argument', 'leads to "toys"');
    refused(
      () => sync(store, 'peple pets', 'animals owner'),
      'not_found',
      'Did you mean "people"?',
    );
    sync(store, 'people pets', 'animals owner');
    refused(() => sync(store, 'animals owner', 'people pets'), 'argument', 'in step already');
  });
});

describe('onRelationChange', () => {
  function watched(paths, options) {
    const tables = zoo();
    tables.toys.create([{ n: 1 }, { n: 2 }]);
    tables.animals.create([{ toy: 1 }, { toy: 1 }, {}]);
    tables.people.create([{ pets: [1, 2] }, { pets: [3] }]);
    const events = [];
    const listener = (event) => events.push(event);
    tables.store.onRelationChange('people', paths, listener, options);
    const heard = () =>
      events
        .splice(0)
        .map(
          ({ idsAffected, causedBy }) =>
            `${causedBy.field}: ${causedBy.eventName} ${causedBy.jsonTable.name} -> ${idsAffected}`,
        );
    return { ...tables, events, listener, heard };
  }

  test('reports those that reach the written entry, and a link that changes on the way', () => {
    const { people, animals, toys, heard } = watched(['', 'pets.toy']);
    toys.update([{ id: 1 }, { id: 2 }]);
    toys.update({ id: 2 });
    animals.setAt(3, 'name', 'Rex');
    animals.setAt(3, 'toy', 2);
    people.deleteById(2);
    expect(heard()).toEqual([
      'pets.toy: afterUpdate toys -> 1',
      'pets.toy: afterUpdate animals -> 2',
      ': afterDelete people -> 2',
    ]);
  });

  test('gives the entries, and on request how they were', () => {
    const options = { causedBy: { includeEntriesBeforeChangeInAfterEvents: true } };
    const { people, toys, events } = watched(['pets.toy'], options);
    toys.incrementAt(1, 'n');
    expect(events[0].jsonTable).toBe(people);
    expect(events[0].causedBy).toMatchObject({
      ids: [1],
      entries: [{ n: 2 }],
      entriesBeforeChange: [{ n: 1 }],
    });
  });

  test('a beforeDelete listener can remove the links that would block a delete', () => {
    const { store, people, animals, heard } = watched(['pets'], { emitBeforeDelete: true });
    const unlink = ({ idsAffected, causedBy }) => {
      if (causedBy.eventName === 'beforeDelete') people.setAt(idsAffected[0], 'pets', []);
    };
    store.onRelationChange('people', ['pets'], unlink, { emitBeforeDelete: true });
    animals.deleteById(3);
    expect(heard()).toEqual(['pets: beforeDelete animals -> 2', 'pets: afterDelete animals -> 2']);
  });

  test('paths can be unregistered one by one, and a bad one registers none', () => {
    const { store, people, animals, listener, heard } = watched(['', 'pets']);
    store.onRelationChange('people', ['pets'], listener);
    store.offRelationChange('people', [''], listener);
    refused(
      () => store.onRelationChange('people', ['', 'pet'], listener),
      'unknown_field',
      '"pets"',
    );
    people.create({});
    animals.update({ id: 1 });
    expect(heard()).toEqual(['pets: afterUpdate animals -> 1']);
  });
});
