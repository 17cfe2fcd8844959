import { groupBy, mapValues, uniq } from 'lodash';
import { toRowIds, type Entry, type Part, type Snapshot, type Values } from '../../content/entry';
import { holdersOfRows } from '../../content/holders';
import { readEntries, toSnapshots } from '../../content/read';
import { firstField, lastStep, routeKey } from '../../content/route';
import { EMPTY_SHAPE, pickShape, type Shape } from '../../content/shape';
import { idList, type Sql } from '../../content/sql';
import { checkLinksTo } from '../../content/stale-snapshot';
import type { Cause } from '../change';
import type { Plan } from '../plan';
import { shapeIn } from '../watch';
import type { Exposure, Probe } from './exposure';
import type { Readbacks } from './readbacks';
import type { Write } from './write';

/** The attributes of a row that a transaction may have changed, as they were before it. */
export interface Original extends Snapshot {
  cause: Cause;
}

interface DirectWrite {
  readonly intent: 'update' | 'delete';
  /** The one row that is written, if it has just been read. */
  readonly wholeRow?: Values;
}

type ByRow<T> = Map<string, Map<number, T>>;

/**
 * The state before a transaction, copied on write: each watched attribute is read just before the
 * first write that may change it. What is not here has not changed.
 */
export class Baseline {
  readonly originals: ByRow<Original> = new Map();
  readonly inserted: ByRow<Cause> = new Map();
  /** By route: rows whose holders are saved. Whoever holds them later is saved on linking. */
  private readonly followed = new Map<string, Set<number>>();

  constructor(
    private readonly sql: Sql,
    readonly plan: Plan,
    readonly readbacks: Readbacks,
  ) {}

  /** Saves what `write`, which is about to hit the rows `ids`, may change. */
  async save(
    write: Write,
    ids: readonly number[],
    exposure: Exposure,
    wholeRow?: Values,
  ): Promise<void> {
    const { uid, kind, cause } = write;
    const isOwn = ({ route, rows }: Probe): boolean => route.length === 0 && rows === 'written';
    const own = exposure.probes.filter(isOwn);
    if (exposure.ends || own.length > 0) {
      const names = own.map(({ field }) => field.name);
      await this.saveRows(uid, ids, names, cause, {
        intent: kind === 'delete' ? kind : 'update',
        wholeRow,
      });
    }
    // Locked, so that two entries that claim one target do so one after the other.
    const lock = this.sql.lockFor('update');
    for (const [target, claimed] of lock ? exposure.claims : []) {
      await readEntries(this.sql, target, claimed, EMPTY_SHAPE, lock);
    }
    for (const probe of exposure.probes) if (!isOwn(probe)) await this.follow(write, ids, probe);
  }

  noteInserted(uid: string, ids: readonly number[], cause: Cause): void {
    const rows = rowsOf(this.inserted, uid);
    for (const id of ids) rows.set(id, cause);
  }

  /**
   * Publishing and cloning link a new row from others in raw SQL. Those lists only gain the new row,
   * so reading them without it still gives what they were.
   */
  async saveHoldersOfInserted(): Promise<void> {
    for (const [uid, rows] of this.inserted) {
      if (this.plan.tables.catalog.model(uid).isComponent) continue;
      for (const route of this.plan.routesTo(uid)) {
        const holdings = await holdersOfRows(this.sql, route, [...rows.keys()]);
        const causes = new Map(holdings.map(({ holder, held }) => [holder.id, rows.get(held)]));
        const { owner, name } = firstField(route);
        await this.read(owner, [...causes.keys()], [name], (id) => causes.get(id) as Cause);
      }
    }
  }

  private async follow(write: Write, written: readonly number[], probe: Probe): Promise<void> {
    const { field, route } = probe;
    const ids = await this.rowsFor(write, written, probe);
    if (route.length === 0) return this.saveRows(field.owner, ids, [field.name], write.cause);

    const { field: last, target } = lastStep(route);
    const writesPart = probe.rows === 'written' && last.kind === 'component';
    const followed = this.followed.get(routeKey(route)) ?? new Set();
    const isNew = (id: number): boolean => !followed.has(id) && !this.isInserted(target, id);
    if (!ids.some(isNew)) return;
    // Its siblings are about to be written too; one query finds the owners of all.
    const fresh = uniq([
      ...ids,
      ...(writesPart ? (write.call?.componentIds(target) ?? []) : []),
    ]).filter(isNew);

    const storage = this.plan.tables.storage(last);
    if (probe.unlinks && storage) await checkLinksTo(this.sql, storage, fresh);
    const holders = (await holdersOfRows(this.sql, route, fresh)).map(({ holder }) => holder.id);
    if (writesPart && this.sql.dialect === 'mysql') {
      // Finds out whether the snapshot of these components is behind. Their owners are locked first.
      const lock = this.sql.lockFor('update');
      await readEntries(this.sql, field.owner, holders, EMPTY_SHAPE, lock);
      await readEntries(this.sql, target, fresh, EMPTY_SHAPE, lock);
    }
    await this.saveRows(
      field.owner,
      holders,
      [field.name],
      write.cause,
      writesPart ? { intent: 'update' } : undefined,
    );
    for (const id of fresh) followed.add(id);
    this.followed.set(routeKey(route), followed);
  }

  private async rowsFor(
    { uid }: Write,
    written: readonly number[],
    { rows }: Probe,
  ): Promise<readonly number[]> {
    if (rows === 'written') return written;
    if (!('column' in rows)) return rows;
    const { sql } = this;
    const text = `select ${sql.quote(rows.column)} as id from ${sql.table(uid)} where id in (${idList(written)})`;
    return toRowIds((await sql.rows(text)).map(({ id }) => id));
  }

  /** Rows that are themselves being written are locked, and take the write as their cause. */
  private async saveRows(
    uid: string,
    ids: readonly number[],
    names: readonly string[],
    cause: Cause,
    direct?: DirectWrite,
  ): Promise<void> {
    await this.read(uid, ids, names, () => cause, direct);
    for (const id of direct ? ids : []) {
      const original = this.originals.get(uid)?.get(id);
      if (!original) continue;
      original.cause = cause;
      this.readbacks.noteWrite(original.entry);
    }
  }

  private async read(
    uid: string,
    ids: readonly number[],
    names: readonly string[],
    causeOf: (id: number) => Cause,
    direct?: DirectWrite,
  ): Promise<void> {
    const originals = rowsOf(this.originals, uid);
    const missing = (id: number): string[] =>
      names.filter((name) => !Object.hasOwn(originals.get(id)?.values ?? {}, name));
    const unread = uniq(ids).filter(
      (id) => !this.isInserted(uid, id) && (!originals.has(id) || missing(id).length > 0),
    );
    for (const rows of Object.values(groupBy(unread, (id) => missing(id).join()))) {
      const wanted = new Set(missing(rows[0] as number));
      const shape = pickShape(shapeIn(this.plan.shapes, uid), (name) => wanted.has(name));
      const snapshots = direct?.wholeRow
        ? await toSnapshots(this.sql, uid, [direct.wholeRow], shape)
        : await readEntries(this.sql, uid, rows, shape, direct && this.sql.lockFor(direct.intent));
      for (const { entry, values } of snapshots) {
        const original = originals.get(entry.id) ?? { entry, values: {}, cause: causeOf(entry.id) };
        Object.assign(original.values, this.withoutInserted(shape, values));
        originals.set(entry.id, original);
      }
    }
  }

  private withoutInserted(shape: Shape, values: Values): Values {
    if (this.inserted.size === 0) return values;
    return mapValues(values, (value, name) => {
      const branch = shape.get(name);
      if (branch?.field.kind === 'link') {
        return (value as Entry[]).filter(({ uid, id }) => !this.isInserted(uid, id));
      }
      if (branch?.field.kind !== 'component') return value;
      return (value as Part[]).map((part) => ({
        ...part,
        values: this.withoutInserted(shapeIn(branch.parts, part.uid), part.values),
      }));
    });
  }

  private isInserted(uid: string, id: number): boolean {
    return this.inserted.get(uid)?.has(id) ?? false;
  }
}

function rowsOf<T>(byType: ByRow<T>, uid: string): Map<number, T> {
  const rows = byType.get(uid) ?? new Map<number, T>();
  byType.set(uid, rows);
  return rows;
}
