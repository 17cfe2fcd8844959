const fc = require('fast-check');
const { JsonTableDb } = require('strapi-plugin-ripple/store');
const { ValidationError } = require('strapi-plugin-ripple/store/error');
const { indexes, seeded } = require('../support/store');
const model = require('./model');

const FIELDS = indexes(
  'n',
  { field: 'name', transform: 'lowercase' },
  'home.city',
  'tags[]',
  'rows.x[]',
  'parent>things',
  { field: 'code', unique: true },
);
const OPTIONS = { ...FIELDS, search: 'name', history: true };

const text = fc.constantFrom('', 'a', 'A', 'ab', 'b a', 'É', 'é%', '2', '3');
const number = fc.constantFrom(-1, 0, 0.1, 2, 3, 1e21);
const mixed = fc.oneof(text, number);
const id = fc.integer({ min: 1, max: 9 });
const maybe = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const content = fc
  .record(
    {
      n: maybe(mixed),
      name: maybe(text),
      home: maybe(fc.record({ city: text })),
      tags: fc.array(mixed, { maxLength: 3 }),
      rows: fc.array(fc.record({ x: maybe(number) }), { maxLength: 2 }),
      parent: fc.oneof({ arbitrary: fc.constant(null), weight: 4 }, id),
      code: maybe(fc.nat(20)),
    },
    { requiredKeys: [] },
  )
  .map((value) => JSON.stringify(value));

const condition = fc.constantFrom(...Object.keys(model.INDEXED)).chain((field) => {
  const value = field === 'name' ? text : field === 'id' ? id : mixed;
  const operands = {
    $eq: maybe(value),
    $in: fc.array(maybe(value), { maxLength: 24, size: 'max' }),
    $between: fc.tuple(value, value),
    $null: fc.boolean(),
  };
  const operators = [...Object.keys({ ...model.TESTS, ...model.NEGATED, ...operands })];
  const usable = field === 'id' ? ['$eq', '$ne', '$in', '$gt', '$between'] : operators;
  return fc.constantFrom(...usable).chain((operator) =>
    (operands[model.NEGATED[operator] ?? operator] ?? value).map((operand) => ({
      [field]: { [operator]: operand },
    })),
  );
});
const { filters } = fc.letrec((tie) => ({
  filters: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: condition, weight: 4 },
    fc.record({ $not: tie('filters') }),
    fc.record({ $and: fc.array(tie('filters'), { maxLength: 2 }) }),
    fc.record({ $or: fc.array(tie('filters'), { maxLength: 3 }) }),
  ),
}));
const sortKey = fc.tuple(fc.constantFrom('n', 'name', 'home.city'), fc.constantFrom('asc', 'desc'));
const query = fc.record({
  filters,
  sort: fc.array(
    sortKey.map((key) => key.join(':')),
    { minLength: 1, maxLength: 2 },
  ),
  search: fc.constantFrom(undefined, undefined, undefined, 'a', 'e'),
});

const step = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const simple = fc.oneof(
  { arbitrary: step('create', fc.array(content, { maxLength: 4 })), weight: 4 },
  { arbitrary: step('update', id, content), weight: 2 },
  step('upsert', id, content),
  step('deleteById', fc.array(id, { maxLength: 2 })),
  step('addTag', id, mixed),
  step('updateWhere', condition, text),
);
const operation = fc.oneof(
  { arbitrary: simple, weight: 12 },
  step('rolledBack', fc.array(simple, { maxLength: 3 })),
  step('deleteWhere', condition),
  step('reindex'),
);

class Refusal extends Error {}

/** Each gets the model's state and changes it, or throws a `Refusal`. */
const onModel = {
  create(state, contents) {
    for (const json of contents)
      state.entries.set(++state.lastId, { ...JSON.parse(json), id: state.lastId });
  },
  update(state, entryId, json) {
    if (!state.entries.has(entryId)) throw new Refusal();
    onModel.upsert(state, entryId, json);
  },
  upsert(state, entryId, json) {
    state.entries.set(entryId, { ...JSON.parse(json), id: entryId });
    state.lastId = Math.max(state.lastId, entryId);
  },
  deleteById: (state, ids) => ids.forEach((one) => state.entries.delete(one)),
  addTag(state, entryId, tag) {
    const entry = state.entries.get(entryId);
    if (!entry) throw new Refusal();
    entry.tags = [...(entry.tags ?? []), tag];
  },
  updateWhere(state, where, name) {
    for (const entry of model.find([...state.entries.values()], { filters: where }))
      entry.name = name;
  },
  deleteWhere(state, where) {
    for (const entry of model.find([...state.entries.values()], { filters: where }))
      state.entries.delete(entry.id);
  },
  rolledBack() {
    throw new Refusal();
  },
  reindex() {},
};

const onStore = (store, things) => {
  const actions = {
    create: (contents) => things.create(contents.map((json) => JSON.parse(json))),
    update: (entryId, json) => things.update({ ...JSON.parse(json), id: entryId }),
    upsert: (entryId, json) => things.upsert({ ...JSON.parse(json), id: entryId }),
    deleteById: (ids) => things.deleteById(ids),
    addTag: (entryId, tag) =>
      things.modify(entryId, (entry) => ({ ...entry, tags: [...(entry.tags ?? []), tag] })),
    updateWhere: (where, name) =>
      things.updateWhere({ filters: where }, (entry) => ({ ...entry, name })),
    deleteWhere: (where) => things.deleteWhere({ filters: where }),
    rolledBack: (steps) =>
      store.runInTransaction(() => {
        for (const [name, ...args] of steps) actions[name](...args);
        throw new Refusal();
      }),
    reindex: () => things.reindexAll(),
  };
  return actions;
};

function checkConstraints({ entries }) {
  const codes = [...entries.values()].map(({ code }) => code).filter(Number.isInteger);
  const dangles = [...entries.values()].some(({ parent }) => parent && !entries.has(parent));
  if (dangles || new Set(codes).size < codes.length) throw new Refusal();
}

function succeeds(work) {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof Refusal || error instanceof ValidationError) return false;
    throw error;
  }
}

test('random operations and queries give what a plain array would', () => {
  let found = 0;
  const steps = fc.array(fc.tuple(operation, query), { minLength: 10, maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(steps, (script) => {
      const store = JsonTableDb.open(':memory:');
      const things = store.createAndInitJsonTable('things', OPTIONS);
      const actions = onStore(store, things);
      const mirror = new Map();
      const copy = ({ entries }) => entries.forEach((entry) => mirror.set(entry.id, entry));
      things.on('afterCreate', copy);
      things.on('afterUpdate', copy);
      things.on('afterDelete', ({ ids }) => ids.forEach((one) => mirror.delete(one)));
      let state = { entries: new Map(), lastId: 0 };

      for (const [[name, ...args], asked] of script) {
        const next = { ...state, entries: new Map(JSON.parse(JSON.stringify([...state.entries]))) };
        const isAccepted = succeeds(() => (onModel[name](next, ...args), checkConstraints(next)));
        expect(succeeds(() => actions[name](...args))).toBe(isAccepted);
        if (isAccepted) state = next;

        const entries = [...state.entries.values()];
        const expected = model.find(entries, asked);
        found += expected.length;
        expect(things.getAll()).toEqual(model.find(entries, {}));
        expect(mirror).toEqual(state.entries);
        expect(things.find(asked).results).toEqual(expected);
        expect(
          things.find({ ...asked, pagination: { offset: 1, limit: 2, countTotal: true } }),
        ).toMatchObject({
          results: expected.slice(1, 3),
          totalCount: expected.length,
        });
        const tags = things.countBy('tags', { filters: asked.filters, search: asked.search });
        const counts = new Map();
        for (const tag of expected.flatMap((entry) => [...new Set(entry.tags)]))
          counts.set(tag, (counts.get(tag) ?? 0) + 1);
        expect(new Map(tags.map(({ value, count }) => [value, count]))).toEqual(counts);
      }
      for (let one = 1; one <= state.lastId; one += 1) {
        expect(things.getHistory(one).at(-1)?.entry ?? undefined).toEqual(state.entries.get(one));
      }
      store.close();
    }),
    seeded(120),
  );
  expect(found).toBeGreaterThan(100);
});

test.each([
  ['one to many', 'kids[]>things', 'parent>things'],
  ['one to one', 'next>things', 'previous>things'],
  ['many to many', 'follows[]>things', 'fans[]>things'],
  ['its own inverse', 'spouse>things', 'spouse>things'],
])('two-way sync keeps both ends equal: %s', (_, ...specs) => {
  const ends = indexes(...specs).fieldIndexes;
  const edit = fc.record({ id, end: fc.nat(1), links: fc.uniqueArray(id, { maxLength: 3 }) });
  const batch = fc.uniqueArray(edit, { selector: (one) => one.id, minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.array(batch, { maxLength: 15 }), id, (batches, deleted) => {
      const store = JsonTableDb.open(':memory:');
      const things = store.createAndInitJsonTable('things', indexes(...new Set(specs)));
      const [relation, inversedBy] = ends.map(({ field }) => ({ jsonTableName: 'things', field }));
      store.registerBidirectionalRelationSync({ relation, inversedBy });
      things.create(Array.from({ length: 9 }, () => ({})));
      const pairs = ({ field }) =>
        things
          .getAll()
          .flatMap((entry) => [entry[field] ?? []].flat().map((other) => [entry.id, other]));
      const expectMirrored = () =>
        expect(pairs(ends[0]).sort()).toEqual(
          pairs(ends[1])
            .map((pair) => pair.reverse())
            .sort(),
        );
      for (const edits of batches) {
        const valueOf = ({ end, links }) => (ends[end].array ? links : (links[0] ?? null));
        things.update(
          edits.map((one) => ({ ...things.getById(one.id), [ends[one.end].field]: valueOf(one) })),
        );
        expectMirrored();
        if (edits.length === 1)
          expect(things.getAt(edits[0].id, ends[edits[0].end].field)).toEqual(valueOf(edits[0]));
      }
      things.deleteById(deleted);
      expectMirrored();
      store.close();
    }),
    seeded(80),
  );
});
