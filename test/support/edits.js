// Random edits for the property test. They are generated from the schema, as lists of small numbers
// that pick among whatever exists when the edit runs, so a seed repeats them.

const fc = require('fast-check');
const { cloneDeep } = require('lodash');
const U = require('./schema');

// Listed as often as they should come up.
// prettier-ignore
const TYPES = [U.MOVIE, U.MOVIE, U.MOVIE, U.MOVIE, U.PERSON, U.PERSON, U.PERSON, U.GENRE, U.STUDIO,
  U.STUDIO, U.COUNTRY, U.PASSPORT, U.SECTION, U.HOMEPAGE, U.COMMENT];
const POLYMORPHIC_TARGETS = [U.MOVIE, U.PERSON, U.STUDIO];
const WORDS = ['a', 'b', 'c', null];

function createDice(numbers) {
  let next = 0;
  const roll = (sides) => numbers[next++ % numbers.length] % sides;
  const pick = (list) => list[roll(list.length || 1)];
  const some = (list, most) =>
    [...new Set(Array.from({ length: roll(most + 1) }, () => pick(list)))].filter(Boolean);
  return { roll, pick, some };
}

const attributesOf = (uid) =>
  Object.entries(
    U.schema.components[uid] ?? U.schema.contentTypes[uid.split('.').at(-1)].attributes,
  );
const inLinkTable = ({ morphBy, relation, useJoinTable }) =>
  !morphBy && relation !== 'morphToOne' && useJoinTable !== false;
const isLocalized = (uid) => Boolean(strapi.getModel(uid).pluginOptions?.i18n?.localized);
const hasDrafts = (uid) => strapi.getModel(uid).options.draftAndPublish;

class Editor {
  constructor(world, numbers) {
    this.world = world;
    this.dice = createDice(numbers);
  }

  rows(uid) {
    return [...this.world.get(uid).values()];
  }

  /** The Document Service names targets by document, the Query Engine by row. */
  candidates(attribute, { byRow, locale, status }) {
    const polymorphic = attribute.relation?.startsWith('morphTo');
    const uids = polymorphic ? POLYMORPHIC_TARGETS : [attribute.target ?? U.FILE];
    return uids.flatMap((uid) =>
      this.rows(uid)
        .filter((row) => !hasDrafts(uid) || Boolean(row.publishedAt) === (status === 'published'))
        .filter((row) => !isLocalized(uid) || row.locale === (locale ?? 'en'))
        .map((row) => ({
          ...(byRow || uid === U.FILE || !inLinkTable(attribute)
            ? { id: row.id }
            : { documentId: row.documentId }),
          ...(polymorphic && { __type: uid }),
          ...(polymorphic && byRow && { __pivot: { field: 'mentions' } }),
        })),
    );
  }

  link(attribute, context) {
    const { dice } = this;
    const candidates = this.candidates(attribute, context);
    if (!(attribute.multiple ?? attribute.relation.endsWith('Many'))) {
      return dice.roll(5) === 4 ? null : (dice.pick(candidates) ?? null);
    }
    if (attribute.morphBy === 'subject') return dice.pick(candidates) ?? null;
    const form = dice.roll(6);
    if (form < 3) return dice.some(candidates, 3);
    if (form === 3) return { disconnect: dice.some(candidates, 2) };
    const position = form === 4 ? { start: true } : { end: true };
    return { connect: dice.some(candidates, 1).map((target) => ({ ...target, position })) };
  }

  /** Keeps some of the present components, in any order and perhaps edited, and adds new ones. */
  components(attribute, present, context) {
    const { dice } = this;
    const zone = attribute.type === 'dynamiczone';
    const build = (uid, id) => ({
      ...(zone && { __component: uid }),
      ...(id
        ? { id, ...this.data(uid, this.world.get(uid).get(id), context, 1) }
        : this.data(uid, {}, context, 4)),
    });
    const kept = dice.roll(2) ? present.toReversed() : dice.some(present, 3);
    const added = Array.from({ length: dice.roll(3) }, () =>
      build(attribute.component ?? dice.pick(attribute.components)),
    );
    const all = [...kept.map(({ uid, id }) => build(uid, id)), ...added];
    return zone || attribute.repeatable ? all : (all[0] ?? null);
  }

  data(uid, row, context, most) {
    const usable = attributesOf(uid).filter(
      ([, { type }]) =>
        type !== 'password' && !(context.byRow && ['component', 'dynamiczone'].includes(type)),
    );
    const chosen = new Map(Array.from({ length: most }, () => this.dice.pick(usable)));
    return Object.fromEntries(
      [...chosen].map(([name, attribute]) => [name, this.value(attribute, row[name], context)]),
    );
  }

  value(attribute, present, context) {
    if (attribute.type === 'relation' || attribute.type === 'media')
      return this.link(attribute, context);
    if (attribute.component ?? attribute.components)
      return this.components(attribute, present ?? [], context);
    return attribute.type === 'integer' ? this.dice.roll(3) : this.dice.pick(WORDS);
  }

  /** Any row of one of these types, and what a call needs to address it. */
  subject(uids) {
    const uid = this.dice.pick(uids);
    const row = this.dice.pick(this.rows(uid)) ?? { id: 0, documentId: 'none' };
    const locale = isLocalized(uid) ? (row.locale ?? 'en') : undefined;
    return {
      uid,
      row,
      locale,
      documentId: row.documentId,
      status: row.publishedAt && hasDrafts(uid) ? 'published' : 'draft',
    };
  }

  draftOf({ uid, documentId }, locale) {
    const matches = (row) => row.documentId === documentId && (!locale || row.locale === locale);
    return this.rows(uid).find((row) => matches(row) && !(hasDrafts(uid) && row.publishedAt)) ?? {};
  }
}

const documents = (uid, method, params) => ({ via: 'documents', uid, method, params });
const query = (uid, method, params) => ({ via: 'query', uid, method, params });

function versionEdit(method) {
  return (editor) => {
    const { uid, documentId, locale } = editor.subject(
      method === 'delete' ? TYPES : TYPES.filter(hasDrafts),
    );
    return documents(uid, method, {
      documentId,
      locale: locale && editor.dice.pick([locale, locale, '*']),
    });
  };
}

const EDITS = {
  create(editor, uid = editor.dice.pick(TYPES)) {
    const locale = isLocalized(uid) ? editor.dice.pick(['en', 'en', 'fr']) : undefined;
    const status = editor.dice.pick(['published', 'draft']);
    return documents(uid, 'create', { locale, status, data: editor.data(uid, {}, { locale }, 8) });
  },
  update(editor) {
    const subject = editor.subject(TYPES);
    const { uid, documentId } = subject;
    const locale = subject.locale && editor.dice.pick([subject.locale, subject.locale, 'fr']);
    const data = editor.data(
      uid,
      editor.draftOf(subject, locale),
      { locale },
      1 + editor.dice.roll(3),
    );
    return documents(uid, 'update', {
      documentId,
      locale,
      data,
      status: editor.dice.pick(['draft', 'published']),
    });
  },
  publish: versionEdit('publish'),
  unpublish: versionEdit('unpublish'),
  discardDraft: versionEdit('discardDraft'),
  delete: versionEdit('delete'),
  clone(editor) {
    const { uid, documentId, locale } = editor.subject(TYPES);
    return documents(uid, 'clone', { documentId, locale, data: {} });
  },
  updateRow(editor) {
    const { uid, row, locale, status } = editor.subject(TYPES);
    return query(uid, 'update', {
      where: { id: row.id },
      data: editor.data(uid, row, { byRow: true, locale, status }, 2),
    });
  },
  reorder(editor) {
    const lists = TYPES.flatMap((uid) =>
      attributesOf(uid)
        .filter(
          ([, attribute]) =>
            attribute.type === 'relation' && attribute.target && inLinkTable(attribute),
        )
        .flatMap(([name]) =>
          editor
            .rows(uid)
            .filter((row) => row[name].length > 1)
            .map((row) => ({ uid, row, name })),
        ),
    );
    if (lists.length === 0) return EDITS.updateRow(editor);
    const { uid, row, name } = editor.dice.pick(lists);
    return query(uid, 'update', {
      where: { id: row.id },
      data: { [name]: row[name].map(({ id }) => id).toReversed() },
    });
  },
  moveRow(editor) {
    const { uid, row } = editor.subject([U.MOVIE, U.PERSON, U.GENRE]);
    const versions = editor.rows(uid).filter(({ documentId }) => documentId === row.documentId);
    const flip =
      uid === U.GENRE
        ? { locale: row.locale === 'en' ? 'fr' : 'en' }
        : { publishedAt: row.publishedAt ? null : new Date(0) };
    return query(uid, 'update', {
      where: { id: row.id },
      data: versions.length === 1 ? flip : { documentId: `moved${row.id}` },
    });
  },
  createRow(editor) {
    const uid = editor.dice.pick([U.STUDIO, U.PASSPORT, U.COMMENT, U.COUNTRY]);
    return query(uid, 'create', { data: editor.data(uid, {}, { byRow: true }, 3) });
  },
  deleteRow(editor) {
    const { uid, row } = editor.subject([...TYPES, U.FILE]);
    return query(uid, 'delete', { where: { id: row.id } });
  },
  createMany(editor) {
    const country = editor.dice.pick(editor.rows(U.COUNTRY))?.id ?? null;
    return query(U.STUDIO, 'createMany', {
      data: [
        { name: 'a', country },
        { name: 'b', country: null },
      ],
    });
  },
  updateMany(editor) {
    const uid = editor.dice.pick([U.PERSON, U.GENRE, U.STUDIO, U.COUNTRY, U.FILE]);
    const [from, to] = [editor.dice.pick(WORDS), editor.dice.pick(WORDS)];
    return query(uid, 'updateMany', { where: { name: from }, data: { name: to } });
  },
  deleteMany(editor) {
    const { uid, documentId } = editor.subject(TYPES);
    return query(uid, 'deleteMany', { where: { documentId } });
  },
  changeComponent(editor) {
    const uid = editor.dice.pick([
      'film.role',
      'film.stunt',
      'block.quote',
      'shared.address',
      'shared.seo',
    ]);
    const where = { id: editor.dice.pick(editor.rows(uid))?.id ?? 0 };
    const method = editor.dice.pick(['update', 'update', 'delete', 'deleteMany']);
    const scalar = attributesOf(uid)[0][0];
    return query(uid, method, { where, data: { [scalar]: editor.dice.pick(WORDS) } });
  },
  changeFile(editor) {
    const where = { id: editor.dice.pick(editor.rows(U.FILE))?.id ?? 0 };
    const movie = editor.dice.pick(editor.rows(U.MOVIE));
    const related = movie && [{ id: movie.id, __type: U.MOVIE, __pivot: { field: 'poster' } }];
    return query(U.FILE, 'update', {
      where,
      data: related && editor.dice.roll(2) ? { related } : { caption: 'a' },
    });
  },
};

// prettier-ignore
const KINDS = [...Object.keys(EDITS), 'create', 'update', 'update', 'update', 'update', 'update',
  'publish', 'publish', 'publish', 'discardDraft', 'updateRow', 'reorder'];

const numbers = fc.noBias(fc.array(fc.nat(9999), { minLength: 61, maxLength: 61 }));
const edit = fc.record({ kind: fc.noBias(fc.constantFrom(...KINDS)), numbers });

/** Enough documents, linked at random, for edits to run into each other. */
// prettier-ignore
const SEEDED = [U.COUNTRY, U.COUNTRY, U.GENRE, U.GENRE, U.PASSPORT, U.PASSPORT, U.PERSON, U.PERSON, U.STUDIO,
  U.PERSON, U.SECTION, U.MOVIE, U.MOVIE, U.MOVIE, U.STUDIO, U.COMMENT, U.COMMENT, U.HOMEPAGE];

const seeding = fc
  .tuple(...SEEDED.map(() => numbers))
  .map((lists) =>
    lists.map((list, index) => ({ kind: 'create', uid: SEEDED[index], numbers: list })),
  );

/** One edit on its own, or a few in a transaction that may be rolled back. */
const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ mode: fc.constant('alone'), edits: fc.tuple(edit) }) },
  fc.record({
    mode: fc.constantFrom('commit', 'commit', 'commit', 'rollback'),
    edits: fc.array(edit, { minLength: 2, maxLength: 4 }),
  }),
);

/** Turns an edit into a call, given what exists now. */
function toCall(world, { kind, uid, numbers: list }) {
  return EDITS[kind](new Editor(world, list), uid);
}

function runCall({ via, uid, method, params }) {
  const target = via === 'documents' ? strapi.documents(uid) : strapi.db.query(uid);
  return target[method](cloneDeep(params));
}

module.exports = { runCall, seeding, step, toCall };
