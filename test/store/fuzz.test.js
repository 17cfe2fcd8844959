const { Readable } = require('node:stream');
const fc = require('fast-check');
const { ValidationError } = require('strapi-plugin-ripple/store/error');
const { fuzz, soup } = require('../support/fuzz');
const { indexes, useStores } = require('../support/store');

const { open } = useStores();

const FIELDS = ['id', 'n', 'name', 'tags', 'owner', 'deep', 'deep.x', 'owner.name', '__proto__'];
const OPERATORS = ['$eq', '$nei', '$lt', '$in', '$notIn', '$between', '$containsi', '$null'];

function things() {
  const store = open();
  store.createAndInitJsonTable('people', indexes('name')).create({ name: 'Ada' });
  const options = { ...indexes('n', 'name', 'tags[]', 'deep.x', 'owner>people'), search: ['name'] };
  const table = store.createAndInitJsonTable('things', options);
  table.create({ n: 1, name: 'a', tags: ['x'], deep: { x: 2 }, owner: 1 });
  return table;
}

function expectResultsOrRefusals(arbitrary, use) {
  const table = things();
  return fuzz(
    arbitrary,
    (input) => use(table, input),
    (error) => error instanceof ValidationError,
  );
}

describe('any input gives a result or a ValidationError', () => {
  test('filters', () => {
    const key = fc.constantFrom(...FIELDS, ...OPERATORS, '$and', '$or', '$not');
    const filters = fc.object({ key, maxDepth: 3, maxKeys: 2, withBigInt: true, withDate: true });
    return expectResultsOrRefusals(filters, (table, one) => table.find({ filters: one }));
  });

  test('where', () => {
    const words = ['=', '>', 'IN', 'LIKE', 'BETWEEN', 'AND', 'OR', 'NOT', 'IS', 'NULL', 'lower'];
    const signs = ['(', ')', '?', '(?)', ',', '1', "'a'", "'", '"', '--', '/*', ';', ':a'];
    const where = soup([...FIELDS.map((field) => `"${field}"`), ...words, ...signs], ' ');
    const filter = fc.record({ where, bindValues: fc.array(fc.jsonValue(), { maxLength: 1 }) });
    return expectResultsOrRefusals(filter, (table, one) => table.find({ filter: one }));
  });

  test('projections, populating and sorting', () => {
    const option = fc.constantFrom('includeFields', 'excludeFields', 'populateFields', 'sort');
    const paths = fc.array(soup([...FIELDS, '.', '*', '**', '[', ']', '0', '\\', ':desc']), {
      maxLength: 2,
    });
    return expectResultsOrRefusals(fc.tuple(option, paths), (table, [name, value]) =>
      table.find({ [name]: value }),
    );
  });

  test('import', () => {
    const pieces = [
      '{"n":1}',
      '{"id":',
      '{"owner":9}',
      '{',
      '}',
      '[',
      ']',
      ',',
      '"',
      '\\',
      '1e999',
      '\n',
      '\r',
      '\ufeff',
    ];
    const file = fc.tuple(soup(pieces), fc.constantFrom('utf8', 'utf16le', 'latin1'));
    return expectResultsOrRefusals(file, (table, [text, encoding]) =>
      table.importFromJsonFile(Readable.from([Buffer.from(text, encoding)])),
    );
  });
});
