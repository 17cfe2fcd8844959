const { quiet } = require('./app');
const { schema } = require('./schema');

const relation = (target, kind = 'manyToOne', rest = {}) => ({
  type: 'relation',
  relation: kind,
  target,
  ...rest,
});
const extended = structuredClone(schema);
Object.assign(extended.contentTypes, {
  screening: {
    draftAndPublish: true,
    attributes: {
      title: { type: 'string', required: true, minLength: 2, maxLength: 10 },
      code: { type: 'uid' },
      contact: { type: 'email' },
      start: { type: 'date' },
      end: { type: 'date' },
      doors: { type: 'time' },
      seats: { type: 'integer', min: 1, max: 500, required: true, default: 100 },
      budget: { type: 'biginteger', min: '0' },
      format: { type: 'enumeration', enum: ['film', 'digital'] },
      open: { type: 'boolean' },
      studio: relation('api::studio.studio'),
      tickets: { type: 'component', component: 'shop.ticket', repeatable: true, max: 2 },
      body: { type: 'dynamiczone', components: ['block.text', 'shop.ticket'] },
    },
  },
  like: {
    draftAndPublish: true,
    attributes: {
      name: { type: 'string' },
      user: relation('api::person.person'),
      photo: { type: 'media' },
    },
  },
});
extended.components['shop.ticket'] = {
  kind: { type: 'enumeration', enum: ['free', 'paid'], required: true },
  price: { type: 'decimal', min: 0 },
};

/** The errors of a refused write as `path code`, or none if it is accepted. */
function refusalOf(write) {
  return write.then(
    () => [],
    (error) => {
      if (error.name !== 'ValidationError' || !error.details.errors) throw error;
      return error.details.errors.map(({ path, code }) => `${path.join('.')} ${code}`);
    },
  );
}

/** Every row of every table. */
async function dump() {
  await quiet(strapi);
  const tables = {};
  for (const { tableName } of strapi.db.metadata.values()) {
    tables[tableName] = await strapi.db.getConnection(tableName).orderBy('id');
  }
  return tables;
}

module.exports = {
  dump,
  refusalOf,
  schema: extended,
  LIKE: 'api::like.like',
  SCREENING: 'api::screening.screening',
};
