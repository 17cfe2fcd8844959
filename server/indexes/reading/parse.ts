import { castArray } from 'lodash';
import { hostUtils } from '../../content/host';
import { contentTypeNamed, type Catalog, type Field } from '../../content/model';
import { splitNames } from '../../content/split-names';
import { describe } from '../../store/input/describe';
import { isObject } from '../../store/input/expectations';
import { didYouMean } from '../../store/input/suggest';
import { isLocalizations, Level } from './tree';

const MAX_DEPTH = 16;
const MAX_LEVELS = 2000;

const NESTED_OPTIONS = ['fields', 'populate', 'filters', 'sort', 'count', 'on', 'ordering'];
const GROUPS = ['$and', '$or', '$not'];
const PAGING = ['limit', 'start', 'page', 'pageSize', 'pagination'];

/** What an index reads, in Strapi's syntax. */
export interface Reading {
  readonly source: string;
  readonly status: 'draft' | 'published';
  readonly fields?: unknown;
  readonly populate?: unknown;
  readonly filters?: unknown;
}

/** The `filters` and `sort` of one type, at one place. */
export interface Selection {
  readonly uid: string;
  readonly filters: unknown;
  readonly sort: unknown;
}

/** @throws If it names what does not exist, or reads what cannot be watched. */
export function parseReading(
  catalog: Catalog,
  reading: Reading,
): { root: Level; readsIds: boolean; selections: readonly Selection[] } {
  const { source, status, fields, populate, filters } = reading;
  if (!contentTypeNamed(catalog, source).draftAndPublish && status === 'draft') {
    throw new Error(`The status is "draft", but ${source} has no Draft & Publish.`);
  }
  const parser = new Parser(catalog);
  const root = new Level(source);
  parser.options([root], { fields, populate, filters }, []);
  return { root, readsIds: parser.readsIds, selections: parser.selections };
}

/** Each method takes all the levels that a polymorphic attribute may lead to. */
class Parser {
  /** Whether a filter or a sort goes by row ids, as `localizations` do by default. */
  readsIds = false;
  readonly selections: Selection[] = [];
  private levels = 0;

  constructor(private readonly catalog: Catalog) {}

  options(levels: readonly Level[], given: Record<string, unknown>, path: string[]): void {
    for (const key of Object.keys(given).filter((name) => !NESTED_OPTIONS.includes(name))) {
      if (!PAGING.includes(key))
        fail(path, `there is no option "${key}".${didYouMean(key, NESTED_OPTIONS)}`);
      fail(
        path,
        `Strapi applies "${key}" to all entries that are read together, not to each. Cut the list in map.`,
      );
    }
    if (given.count !== true && given.count !== 'true') this.fields(levels, given.fields, path);
    if (given.populate !== undefined) this.populate(levels, given.populate, path);
    const { filters, sort } = given;
    checkOperators(filters, path);
    if (levels.length === 1) this.selections.push({ uid: (levels[0] as Level).uid, filters, sort });
    if (given.filters !== undefined) this.conditions(levels, given.filters, path);
    if (given.sort !== undefined) this.sort(levels, given.sort, path);
  }

  private fields(levels: readonly Level[], given: unknown, path: string[]): void {
    const names = given === undefined ? ['*'] : namesIn(given, path);
    for (const name of names.filter((one) => one !== 'id' && one !== 'documentId')) {
      for (const [level, field] of this.attributes(levels, name, path, 'scalar'))
        level.watch(field);
    }
  }

  private populate(levels: readonly Level[], given: unknown, path: string[]): void {
    if (!isObject(given)) {
      for (const dotted of namesIn(given, path)) {
        const [name = '', ...rest] = dotted.split('.');
        if (given !== '*' && [name, ...rest].includes('*'))
          fail(path, `Strapi takes "*" only on its own, as in { populate: '*' }.`);
        this.nested(levels, name, rest.length > 0 ? { populate: rest.join('.') } : {}, path);
      }
      return;
    }
    for (const [name, value] of Object.entries(given)) {
      if (value === false || value === 'false') this.find(levels, name, path, 'nested');
      else this.nested(levels, name, optionsOf(value, [...path, name]), path);
    }
  }

  private nested(
    levels: readonly Level[],
    name: string,
    given: Record<string, unknown>,
    outer: string[],
  ): void {
    const path = [...outer, name];
    const attributes = this.attributes(levels, name, outer, 'nested');
    this.readsIds ||= !given.sort && attributes.some(([, field]) => isLocalizations(field));
    if (given.on === undefined) return this.options(this.enter(attributes, path), given, path);
    if (!isObject(given.on) || attributes.some(([, field]) => !field.polymorphic)) {
      fail(
        path,
        '"on" takes an object by uid, and only for a dynamic zone or a polymorphic relation.',
      );
    }
    const { on, ...shared } = given;
    for (const [level, field] of attributes) level.watch(field);
    for (const [uid, value] of Object.entries(on as object)) {
      const below = this.enter(attributes, path, uid);
      if (below.length === 0) {
        fail(
          path,
          `it cannot hold "${uid}".${didYouMean(
            uid,
            attributes.flatMap(([, field]) => field.targets),
          )}`,
        );
      }
      this.options(below, { ...shared, ...optionsOf(value, path) }, path);
    }
  }

  private conditions(levels: readonly Level[], given: unknown, path: string[]): void {
    if (typeof given === 'function') fail(path, 'a filter must be data, not a function.');
    if (Array.isArray(given) && given.some(Array.isArray)) fail(path, 'a list cannot hold lists.');
    if (Array.isArray(given)) for (const item of given) this.conditions(levels, item, path);
    if (!isObject(given)) return;
    for (const [key, value] of Object.entries(given)) {
      // An operator right under a relation is about its row id.
      if (!key.startsWith('$'))
        this.mention(levels, key, value, path, (...args) => this.conditions(...args));
      else if (GROUPS.includes(key)) this.conditions(levels, value, path);
      else this.readsIds ||= key !== '$null' && key !== '$notNull';
    }
  }

  private sort(levels: readonly Level[], given: unknown, path: string[]): void {
    for (const item of castArray(given)) {
      const terms = isObject(item)
        ? Object.entries(item)
        : namesIn(item, path).map((term): [string, unknown] => {
            const [name = '', ...rest] = (term.split(':')[0] ?? '').split('.');
            return [
              name,
              rest.length > 0 ? { [rest[0] ?? '']: rest.slice(1).join('.') || 'asc' } : 'asc',
            ];
          });
      for (const [name, rest] of terms) {
        this.mention(levels, name, rest, path, (below, inner, at) => {
          if (!/^(asc|desc)$/i.test(String(inner))) this.sort(below, inner, at);
        });
      }
    }
  }

  /** Watches an attribute that is used but not returned. */
  private mention(
    levels: readonly Level[],
    name: string,
    value: unknown,
    outer: string[],
    goOn: (levels: readonly Level[], value: unknown, path: string[]) => void,
  ): void {
    if (name === 'id') this.readsIds = true;
    if (name === 'id' || name === 'documentId') return;
    const attributes = this.attributes(levels, name, outer, 'any');
    for (const [level, field] of attributes) level.watch(field);
    const nested = attributes.filter(([, { kind }]) => kind !== 'scalar');
    const path = [...outer, name];
    const stray = isObject(value) && Object.keys(value).find((key) => !key.startsWith('$'));
    if (nested.length === 0 && stray) fail(path, `there is no operator "${stray}".`);
    if (nested.length === 0) return;
    if (nested.some(([, { polymorphic }]) => polymorphic)) {
      fail(path, 'Strapi cannot filter or sort through a dynamic zone or a polymorphic relation.');
    }
    this.readsIds ||= !isObject(value);
    goOn(this.enter(nested, path), value, path);
  }

  private enter(attributes: readonly [Level, Field][], path: string[], only?: string): Level[] {
    const below = attributes.flatMap(([level, field]) => {
      level.watch(field);
      return field.targets
        .filter((uid) => (only ?? uid) === uid)
        .map((uid) => level.below(field, uid));
    });
    this.levels += below.length;
    if (path.length > MAX_DEPTH || this.levels > MAX_LEVELS) {
      fail(path, `an index can read ${MAX_DEPTH} levels deep, and at ${MAX_LEVELS} places.`);
    }
    return below;
  }

  private attributes(...args: Parameters<Parser['find']>): [Level, Field][] {
    const [, name, , kind] = args;
    const found = this.find(...args);
    if (kind !== 'any' && name !== '*') for (const [level] of found) level.named.add(name);
    return found;
  }

  /** `*` stands for those that are not private. */
  private find(
    levels: readonly Level[],
    name: string,
    path: string[],
    kind: 'scalar' | 'nested' | 'any',
  ): [Level, Field][] {
    const all = levels.flatMap((level) =>
      [...this.catalog.model(level.uid).fields.values()].map((field): [Level, Field] => [
        level,
        field,
      ]),
    );
    const fitting = all.filter(
      ([, field]) => kind === 'any' || (field.kind === 'scalar') === (kind === 'scalar'),
    );
    if (name === '*' && kind !== 'any') return fitting.filter(([, field]) => !field.secret);
    const found = fitting.filter(([, field]) => field.name === name);
    if (found.length === 0) {
      if (all.some(([, field]) => field.name === name)) {
        fail(path, `"${name}" belongs in "${kind === 'scalar' ? 'populate' : 'fields'}".`);
      }
      const hint = didYouMean(
        name,
        fitting.map(([, field]) => field.name),
      );
      fail(
        path,
        `there is no attribute "${name}" in ${levels.length === 1 ? levels[0]?.uid : 'any type there'}.${hint}`,
      );
    }
    return found;
  }
}

/** Strapi takes some unknown ones for values. What an operator compares with is one. */
function checkOperators(given: unknown, path: string[]): void {
  if (!isObject(given) && !Array.isArray(given)) return;
  for (const [key, value] of Object.entries(given)) {
    if (!key.startsWith('$') || GROUPS.includes(key)) checkOperators(value, path);
    else if (!hostUtils().isOperator(key)) fail(path, `there is no operator "${key}".`);
  }
}

function optionsOf(value: unknown, path: string[]): Record<string, unknown> {
  if (isObject(value)) return value;
  if (value === true || value === 'true' || value === '*') return {};
  return fail(path, `expected true or an object, not ${describe(value)}.`);
}

function namesIn(given: unknown, path: string[]): string[] {
  return castArray(given).flatMap((item: unknown) =>
    typeof item === 'string'
      ? splitNames(item)
      : fail(path, `expected names, not ${describe(item)}.`),
  );
}

function fail(path: readonly string[], reason: string): never {
  const sentence = path.length > 0 ? `At "${path.join('.')}", ${reason}` : reason;
  throw new Error(sentence.charAt(0).toUpperCase() + sentence.slice(1));
}
