// Works out every view by brute force: it reads the whole database through Strapi's own `populate`
// and follows each path forwards. It shares no code with the plugin.

const { isEqual, sortBy } = require('lodash');

// prettier-ignore
const NOT_CONTENT = ['createdAt', 'updatedAt', 'publishedAt', 'createdBy', 'updatedBy', 'locale',
  'localizations', 'strapi_stage', 'strapi_assignee'];

const isComponent = ({ type }) => type === 'component' || type === 'dynamiczone';
const isLink = ({ type }) => type === 'relation' || type === 'media';
const targetOf = (attribute) =>
  attribute.type === 'media' ? 'plugin::upload.file' : (attribute.component ?? attribute.target);

function attributesOf(uid) {
  const keeps = (name) =>
    !NOT_CONTENT.includes(name) || (uid === 'plugin::upload.file' && name === 'updatedAt');
  return Object.entries(strapi.getModel(uid).attributes).filter(([name]) => keeps(name));
}

async function readType(uid) {
  const linked = attributesOf(uid).filter(
    ([, attribute]) => isComponent(attribute) || isLink(attribute),
  );
  const rows = await strapi.db.query(uid).findMany({ populate: linked.map(([name]) => name) });
  for (const [name, attribute] of linked) {
    const itemsOf = isSingleInTable(attribute)
      ? await readSingleLinks(uid, name)
      : await readPopulated(uid, name, attribute);
    for (const row of rows) {
      row[name] = itemsOf(row).map((item) => ({
        uid: targetOf(attribute) ?? item.__component ?? item.__type,
        id: item.id,
      }));
    }
  }
  return new Map(rows.map((row) => [row.id, row]));
}

/** The servers return two links in one position in either order, even from one read to the next. */
async function readPopulated(uid, name, attribute) {
  const populated = (row) => [row[name] ?? []].flat();
  const { joinTable, morphBy, target } = strapi.db.metadata.get(uid).attributes[name];
  const table = morphBy ? strapi.db.metadata.get(target).attributes[morphBy].joinTable : joinTable;
  if (globalThis.DATABASE === 'sqlite' || !isLink(attribute) || !target || !table?.orderBy)
    return populated;

  const [from, to] = morphBy
    ? [table.morphColumn.idColumn, table.joinColumn]
    : [table.joinColumn, table.inverseJoinColumn];
  const links = await strapi.db
    .getConnection(table.name)
    .where(morphBy ? { field: name, [table.morphColumn.typeColumn.name]: uid } : {})
    .orderBy([...Object.keys(table.orderBy), to.name]);
  return (row) =>
    sortBy(populated(row), ({ id }) =>
      links.findIndex((link) => link[from.name] === row.id && link[to.name] === id),
    );
}

const isSingleInTable = ({ relation, useJoinTable }) =>
  ['oneToOne', 'manyToOne'].includes(relation) && useJoinTable !== false;

/** A single relation can hold two rows, such as a draft and its published version; `populate` shows one. */
async function readSingleLinks(uid, name) {
  const { joinTable } = strapi.db.metadata.get(uid).attributes[name];
  const links = await strapi.db.getConnection(joinTable.name);
  return ({ id }) =>
    links
      .filter((link) => link[joinTable.joinColumn.name] === id)
      .map((link) => ({ id: link[joinTable.inverseJoinColumn.name] }));
}

/** The whole content of these content types and components. */
async function readWorld(uids) {
  const world = new Map();
  for (const uid of uids) world.set(uid, await readType(uid));
  return world;
}

const rowOf = (world, { uid, id }) => world.get(uid).get(id);

function identity(world, ref) {
  const { options, pluginOptions } = strapi.getModel(ref.uid);
  const { documentId, locale, publishedAt } = rowOf(world, ref);
  const status = options.draftAndPublish && !publishedAt ? 'draft' : 'published';
  return `${ref.uid} ${documentId} ${pluginOptions?.i18n?.localized ? locale : null} ${status}`;
}

function linksOf(world, ref, name) {
  const entries = rowOf(world, ref)[name].filter(
    (entry) => entry.uid.includes('::') && rowOf(world, entry),
  );
  const attribute = strapi.getModel(ref.uid).attributes[name];
  const unordered =
    ['related', 'comments'].includes(name) ||
    attribute.useJoinTable === false ||
    isSingleInTable(attribute);
  const key = (entry) =>
    unordered ? identity(world, entry) : identity(world, entry).split(' ').at(-1);
  return entries.sort((a, b) => key(a).localeCompare(key(b)));
}

function content(world, ref, withLinks, names) {
  const row = rowOf(world, ref);
  const chosen = attributesOf(ref.uid).filter(([name]) => !names || names.includes(name));
  return chosen.map(([name, attribute]) => {
    if (isComponent(attribute))
      return row[name].map((part) => [part.uid, content(world, part, withLinks)]);
    if (!isLink(attribute)) return row[name];
    return withLinks ? linksOf(world, ref, name).map((entry) => identity(world, entry)) : null;
  });
}

function follow(world, ref, [name, ...rest], names) {
  const attribute = strapi.getModel(ref.uid).attributes[name];
  if (!attribute) return [];
  if (isComponent(attribute))
    return rowOf(world, ref)[name].flatMap((part) => follow(world, part, rest, names));
  return linksOf(world, ref, name).map((entry) => [
    identity(world, entry),
    rest.length > 0 ? follow(world, entry, rest, names) : content(world, entry, false, names),
  ]);
}

function views(world, { uid, path, fields }) {
  return new Map(
    [...world.get(uid).keys()].map((id) => {
      const ref = { uid, id };
      const view =
        path === ''
          ? content(world, ref, true, fields)
          : follow(world, ref, path.split('.'), fields);
      return [identity(world, ref), { id, view }];
    }),
  );
}

/** What a listener must hear, as sorted lines of identity, row id and, under `""`, event type. */
function expectedReports(before, after, registration) {
  const [old, now] = [views(before, registration), views(after, registration)];
  const isSelf = registration.path === '';
  const lines = [];
  for (const [key, { id, view }] of now) {
    if (!old.has(key)) {
      if (isSelf) lines.push(`${key} #${id} afterCreate`);
    } else if (!isEqual(view, old.get(key).view)) {
      lines.push(`${key} #${id}${isSelf ? ' afterUpdate' : ''}`);
    }
  }
  for (const [key, { id }] of old)
    if (isSelf && !now.has(key)) lines.push(`${key} #${id} afterDelete`);
  return lines.sort();
}

/** What a listener heard, in the same form. */
function actualReports(events, { uid, path }) {
  const lines = events.flatMap(({ affected, causedBy }) =>
    affected.map(
      ({ id, documentId, locale, status }) =>
        `${uid} ${documentId} ${locale} ${status} #${id}${path === '' ? ` ${causedBy.eventType}` : ''}`,
    ),
  );
  // Under other paths one entry can have several causes, each with an event of its own.
  return (path === '' ? lines : [...new Set(lines)]).sort();
}

module.exports = { actualReports, expectedReports, readWorld };
