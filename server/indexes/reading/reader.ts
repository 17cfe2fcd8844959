import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Core, UID } from '@strapi/strapi';
import { chunk, cloneDeep, uniq, uniqBy } from 'lodash';
import { splitNames } from '../../content/split-names';
import type { Tuning } from '../../journal/tuning';
import { within } from '../../journal/within';
import { messageOf } from '../../store/input/describe';
import { isThenable } from '../../store/input/synchronous';
import type { Blueprint } from '../blueprint';
import { keyText, type Outcome } from '../outcome';
import type { Progress, RecordKey } from '../types';
import { idSpy } from './present';
import type { InRead } from './scope';
import { isTooLarge, TOO_LARGE } from './too-large';

export const BATCH_SIZE = 500;
/** SQLite's driver is synchronous, so a read holds the event loop from its first query to its last. */
const SQLITE_READ_SIZE = 170;
/** For reading all. A server may scan a whole link table for each batch. */
const SCAN_SIZE = 1000;
/** How long `map` may run before others get a turn. */
const SLICE_MS = 20;

type Row = Record<string, unknown> & { id: number; documentId: string; locale?: string | null };

interface Batch {
  readonly outcomes: Outcome[];
  readonly last: number | undefined;
}

/** Turns entries into records. Rebuild, refresh, verify and sinks all read through it. */
export class Reader {
  constructor(
    private readonly strapi: Core.Strapi,
    private readonly blueprint: Blueprint,
    private readonly tuning: Tuning,
    private readonly inRead: InRead,
  ) {}

  count(): Promise<number> {
    const { source, status, filters } = this.blueprint.reading;
    const params: object = { status, locale: '*', filters: cloneDeep(filters) };
    return this.strapi.documents(source as UID.ContentType).count(params);
  }

  /** An outcome for each key, also where there is no such entry. */
  byKeys(keys: readonly RecordKey[], onIdRead?: () => void): Promise<Outcome[]> {
    const size = this.strapi.db.dialect.client === 'sqlite' ? SQLITE_READ_SIZE : BATCH_SIZE;
    return this.inParts(uniqBy(keys, keyText), size, onIdRead);
  }

  /** Like `after`, and with an outcome too for each entry that the status or the filters leave out. */
  async allAfter(id: number, onIdRead?: () => void): Promise<Batch> {
    const rows = (await this.strapi.db.query(this.blueprint.reading.source).findMany({
      select: ['id', 'documentId', 'locale'],
      where: { id: { $gt: id }, documentId: { $notNull: true } },
      orderBy: 'id',
      limit: BATCH_SIZE,
    })) as Row[];
    const keys = rows.map((row) => this.keyOf(row));
    return { last: rows.at(-1)?.id, outcomes: await this.byKeys(keys, onIdRead) };
  }

  private async inParts(
    keys: readonly RecordKey[],
    size: number,
    onIdRead?: () => void,
  ): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const part of chunk(keys, size)) outcomes.push(...(await this.atOnce(part, onIdRead)));
    return outcomes;
  }

  private async atOnce(keys: readonly RecordKey[], onIdRead?: () => void): Promise<Outcome[]> {
    const found = await this.findIfFits(this.having(keys));
    if (!found) {
      return keys.length > 1
        ? this.inParts(keys, Math.ceil(keys.length / 2), onIdRead)
        : keys.map((key) => ({ key, error: TOO_LARGE }));
    }
    const wanted = new Map(keys.map((key) => [keyText(key), key]));
    const rows = found.filter((row) => wanted.has(keyText(this.keyOf(row))));
    const outcomes = await this.outcomesOf(rows, onIdRead);
    for (const { key } of outcomes) wanted.delete(keyText(key));
    return [...outcomes, ...[...wanted.values()].map((key) => ({ key }))];
  }

  /** The next batch by row id. `last` is `undefined` at the end. */
  private async after(id: number, onIdRead?: () => void): Promise<Batch> {
    const rows = await this.findIfFits({ id: { $gt: id } }, { limit: SCAN_SIZE, sort: 'id:asc' });
    if (!rows) return this.allAfter(id, onIdRead);
    // Not by the batch's size: a middleware may have left entries out.
    const last = rows.length > 0 ? Math.max(...rows.map((row) => row.id)) : undefined;
    return { last, outcomes: await this.outcomesOf(rows, onIdRead) };
  }

  /** @param total The number that `count` gave, for the progress. */
  async *all(
    total: number,
    onIdRead?: () => (() => void) | undefined,
  ): AsyncGenerator<{ outcomes: Outcome[]; progress: Progress }, void> {
    let done = 0;
    for (let after: number | undefined = 0; after !== undefined;) {
      const { outcomes, last }: Batch = await this.after(after, onIdRead?.());
      done += outcomes.length;
      after = last;
      yield {
        outcomes,
        progress: { done, total: last === undefined ? done : Math.max(done, total) },
      };
    }
  }

  /** Those of the keys that have no entry. */
  async absent(keys: readonly RecordKey[]): Promise<RecordKey[]> {
    const rows = await this.find(this.having(keys), {
      fields: ['documentId', 'locale'],
      populate: undefined,
    });
    const present = new Set(rows.map((row) => keyText(this.keyOf(row))));
    return keys.filter((key) => !present.has(keyText(key)));
  }

  private having(keys: readonly RecordKey[]): object {
    const documentId = { $in: uniq(keys.map((key) => key.documentId)) };
    const locales = uniq(keys.map(({ locale }) => locale));
    return locales.includes(null) ? { documentId } : { documentId, locale: { $in: locales } };
  }

  private async findIfFits(which: object, overrides?: object): Promise<Row[] | undefined> {
    try {
      return await this.find(which, overrides);
    } catch (error) {
      if (isTooLarge(error)) return undefined;
      throw error;
    }
  }

  private async find(which: object, overrides?: object): Promise<Row[]> {
    const { source, status, fields, populate, filters } = cloneDeep(this.blueprint.reading);
    const { localized } = this.blueprint;
    const params: object = {
      status,
      locale: '*',
      fields:
        localized && fields !== undefined && fields !== '*'
          ? [...splitNames(fields as string | string[]), 'locale']
          : fields,
      populate,
      filters: filters ? { $and: [filters, which] } : which,
      ...overrides,
    };
    const documents = this.strapi.documents(source as UID.ContentType);
    const rows = await this.inRead(() => documents.findMany(params));
    await nextTurn();
    // Here, since MySQL 8 runs out of sort memory on rows with large JSON.
    return (rows as Row[]).toSorted((a, b) => a.id - b.id);
  }

  private keyOf({ documentId, locale }: Row): RecordKey {
    return { documentId, locale: this.blueprint.localized ? (locale ?? null) : null };
  }

  private async outcomesOf(rows: readonly Row[], onIdRead?: () => void): Promise<Outcome[]> {
    const { present, map, toRecord } = this.blueprint;
    // Should a document be stored twice, its later row counts.
    const outcomes = new Map<string, Outcome>();
    const spy = onIdRead && idSpy(onIdRead);
    const timeoutMs = this.tuning.timeoutSeconds * 1000;
    let turnAt = performance.now() + SLICE_MS;
    for (const row of rows) {
      if (!row.documentId) continue;
      const key = this.keyOf(row);
      try {
        const entry = present(row, spy);
        let result: unknown;
        try {
          result = map(entry);
          if (isThenable(result)) result = await within(timeoutMs, result);
        } catch (error) {
          // `structuredClone` takes no proxy.
          if (!spy || (error as Error | null)?.name !== 'DataCloneError') throw error;
          result = await within(timeoutMs, Promise.resolve(map(cloneDeep(entry))));
        }
        outcomes.set(
          keyText(key),
          result === null ? { key } : { key, record: toRecord(result, key) },
        );
      } catch (error) {
        outcomes.set(keyText(key), { key, error: messageOf(error) });
      }
      if (performance.now() < turnAt) continue;
      await nextTurn();
      turnAt = performance.now() + SLICE_MS;
    }
    return [...outcomes.values()];
  }
}
