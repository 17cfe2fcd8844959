const { setTimeout: sleep } = require('node:timers/promises');
const { raw } = require('../support/cards');
const { queriesOf, rows, subscribe, useStrapi, watch } = require('../support/harness');
const { COUNTRY, NOTE, PERSON, SAMPLE, STUDIO } = require('../support/schema');

const isPostgres = globalThis.DATABASE.startsWith('postgres');

useStrapi();

/** Updates a watched row, and checks the result against a plain read. */
async function updated(uid, { id }, data, params = {}) {
  let result;
  const queries = await queriesOf(async () => {
    result = await rows(uid).update({ where: { id }, data, ...params });
  });
  expect(JSON.stringify(result)).toBe(
    JSON.stringify(await rows(uid).findOne({ where: { id }, ...params })),
  );
  const readBack = new RegExp(`^select .t0.*${strapi.getModel(uid).collectionName}. as .t0`);
  return { result, wasRead: queries.some(({ sql }) => readBack.test(sql)) };
}

describe('an update gives what a read would', () => {
  test('for every type of value', async () => {
    const sample = await rows(SAMPLE).create({ data: {} });
    watch(SAMPLE, ['']);
    const { wasRead } = await updated(SAMPLE, sample, {
      stringValue: 'é',
      bigintegerValue: '9007199254740993',
      floatValue: 0.1,
      decimalValue: 1.239,
      booleanValue: false,
      dateValue: '2020-02-29',
      timeValue: '01:02:03.004',
      datetimeValue: '2020-02-29T01:02:03.004Z',
      timestampValue: 1_582_938_123_004,
      jsonValue: { b: [1], a: null },
    });
    expect(wasRead).toBe(!isPostgres);
  });

  test.each([
    ['chosen fields', { select: ['name'] }, false],
    ['relations', { select: ['name'], populate: ['country', 'boss'] }, false],
    ['a filter that it meets', { filters: { name: 'New' } }, true],
    ['a filter that it fails', { filters: { name: 'Old' } }, true],
  ])('with %s', async (_, params, mustRead) => {
    const country = await rows(COUNTRY).create({ data: { name: 'Peru' } });
    const boss = await rows(PERSON).create({ data: { name: 'Ada' } });
    const data = { name: 'Old', country: country.id, boss: boss.id };
    const studio = await rows(STUDIO).create({ data });
    watch(STUDIO, ['']);
    const { wasRead } = await updated(STUDIO, studio, { name: 'New' }, params);
    expect(wasRead).toBe(mustRead || !isPostgres);
  });

  test.each([
    ['draft', { $null: true }, false],
    ['published', { $null: false }, true],
  ])('of a draft, when it asks for what is %s', async (_, publishedAt, mustRead) => {
    const ada = await rows(PERSON).create({ data: { name: 'Old', publishedAt: null } });
    watch(PERSON, ['']);
    const { wasRead } = await updated(PERSON, ada, { name: 'New' }, { filters: { publishedAt } });
    expect(wasRead).toBe(mustRead || !isPostgres);
  });

  test('when a lifecycle narrows the read', async () => {
    const note = await rows(NOTE).create({ data: { name: 'Old' } });
    watch(NOTE, ['']);
    subscribe({ models: [NOTE], beforeFindOne: ({ params }) => (params.where.name = 'Old') });
    expect((await updated(NOTE, note, { name: 'New' })).result).toBeNull();
  });

  test('when the row is written again before the read', async () => {
    const note = await rows(NOTE).create({ data: { name: 'Old' } });
    watch(NOTE, ['']);
    subscribe({
      models: [NOTE],
      beforeFindOne: () => strapi.db.queryBuilder(NOTE).update({ name: 'Later' }).execute(),
    });
    expect((await updated(NOTE, note, { name: 'New' })).result.name).toBe('Later');
  });
});

if (isPostgres) {
  const shout = (table) => `
    create function shout() returns trigger language plpgsql as
      $$ begin update ${table} set name = upper(name) where name <> upper(name); return null; end $$;
    create trigger added after update on ${table} for each row execute function shout()`;

  test.each([
    ['trigger', shout, 'NEW'],
    [
      'rule',
      (table) => `create rule added as on update to ${table} where old.id < 0 do instead nothing`,
      'New',
    ],
  ])('a %s that is added while Strapi runs is heeded within a second', async (kind, sql, name) => {
    const note = await rows(NOTE).create({ data: { name: 'Old' } });
    const table = /from (.*)/.exec(raw('notes').toString())[1];
    watch(NOTE, ['']);
    await sleep(1100);
    expect((await updated(NOTE, note, { name: 'Plain' })).wasRead).toBe(false);
    await strapi.db.connection.raw(sql(table));
    await sleep(1100);
    expect((await updated(NOTE, note, { name: 'New' })).result.name).toBe(name);
    await strapi.db.connection.raw(`drop ${kind} added on ${table}`);
  });
}
