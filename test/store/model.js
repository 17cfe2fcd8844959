// A table as a plain array, with filters as the documentation describes them.

const rank = (value) => (value === null ? 0 : typeof value === 'number' ? 1 : 2);
const order = (a, b) => rank(a) - rank(b) || (a === b ? 0 : a < b ? -1 : 1);

const INDEXED = {
  id: (entry) => entry.id,
  n: (entry) => entry.n ?? null,
  name: (entry) => entry.name?.toLowerCase() ?? null,
  'home.city': (entry) => entry.home?.city ?? null,
  tags: (entry) => entry.tags ?? [],
  'rows.x': (entry) => (entry.rows ?? []).map(({ x }) => x).filter((x) => x !== null),
};

function readings(field, operand) {
  if (field === 'name') return [operand?.toLowerCase() ?? null];
  return typeof operand === 'string' && /^\d$/.test(operand)
    ? [operand, Number(operand)]
    : [operand];
}

const comparing = (accepts) => (value, options) =>
  options.some((one) => rank(one) === rank(value) && accepts(order(value, one)));
const onText =
  (method, fold = (text) => text) =>
  (value, [text]) =>
    typeof value === 'string' && fold(value)[method](fold(String(text)));
const upper = (text) => text.toUpperCase();

const TESTS = {
  $eq: (value, options) => options.includes(value),
  $lt: comparing((sign) => sign < 0),
  $lte: comparing((sign) => sign <= 0),
  $gt: comparing((sign) => sign > 0),
  $gte: comparing((sign) => sign >= 0),
  $contains: onText('includes'),
  $containsi: onText('includes', upper),
  $startsWith: onText('startsWith'),
  $startsWithi: onText('startsWith', upper),
  $endsWith: onText('endsWith'),
  $endsWithi: onText('endsWith', upper),
  $eqi: (value, [text]) => typeof value === 'string' && upper(value) === upper(String(text)),
};
const NEGATED = {
  $ne: '$eq',
  $notIn: '$in',
  $nei: '$eqi',
  $notContains: '$contains',
  $notContainsi: '$containsi',
  $notNull: '$null',
};

// Three-valued logic: null is "unknown".
const not = (value) => (value === null ? null : !value);
const all = (values) => (values.includes(false) ? false : values.includes(null) ? null : true);
const any = (values) => not(all(values.map(not)));

function holds(entry, field, operator, operand) {
  if (NEGATED[operator]) return not(holds(entry, field, NEGATED[operator], operand));
  const value = INDEXED[field](entry);
  const isNull = Array.isArray(value) ? value.length === 0 : value === null;
  if (operator === '$null') return isNull === operand;
  if (operator === '$in') return any(operand.map((one) => holds(entry, field, '$eq', one)));
  if (operand === null) return isNull;
  const passes = (item) =>
    operator === '$between'
      ? TESTS.$gte(item, readings(field, operand[0])) &&
        TESTS.$lte(item, readings(field, operand[1]))
      : TESTS[operator](item, readings(field, operand));
  if (Array.isArray(value)) return value.some(passes);
  return isNull ? null : passes(value);
}

function matches(entry, filters) {
  return all(
    Object.entries(filters).map(([key, inner]) => {
      if (key === '$not') return not(matches(entry, inner));
      if (key === '$and') return all(inner.map((one) => matches(entry, one)));
      if (key === '$or') return any(inner.map((one) => matches(entry, one)));
      return holds(entry, key, ...Object.entries(inner)[0]);
    }),
  );
}

function find(entries, { filters = {}, sort = [], search }) {
  const hasWord = ({ name }) =>
    (name ?? '')
      .toLowerCase()
      .replace('é', 'e')
      .split(/[^a-z0-9]+/)
      .some((word) => word.startsWith(search));
  const keys = [...sort, `id:${sort.at(-1)?.split(':')[1] ?? 'asc'}`].map((key) => key.split(':'));
  const compare = (a, b) =>
    keys
      .map(
        ([field, way]) => order(INDEXED[field](a), INDEXED[field](b)) * (way === 'desc' ? -1 : 1),
      )
      .find(Boolean) ?? 0;
  return entries
    .filter((entry) => matches(entry, filters) && (!search || hasWord(entry)))
    .sort(compare);
}

module.exports = { INDEXED, NEGATED, TESTS, find };
