import { randomUUID } from 'node:crypto';
import type { Sql } from '../content/sql';
import type { Access } from './access';
import { addDeliveries } from './deliveries';
import { lock } from './leases';
import { isOutgoing, type Broadcast, type Note, type Outgoing, type Parcel } from './notes';
import { FORMAT, JOURNAL, toText } from './tables';

/** Well below the smallest packet that MySQL is set up to take. */
const ROW_CHARACTERS = 1_000_000;
const BATCH_ROWS = 200;

/** A row's place in the journal, and a random mark that tells it from one of another history. */
export interface Cursor {
  readonly place: number;
  readonly mark: string;
}

export interface Page {
  readonly notes: readonly Broadcast[];
  readonly cursor: Cursor;
  readonly isLast: boolean;
}

/** The parcels that a row's outbox comes to. */
export type Unpack = (mark: string, outbox: Outgoing[], access: Access) => Promise<Parcel[]>;

/**
 * Writes notes as rows without a place. Call it in the transaction of the change.
 *
 * @returns The rows' marks.
 */
export async function append(sql: Sql, notes: readonly Note[]): Promise<string[]> {
  const rows = [{ broadcast: [] as string[], outgoing: [] as string[], size: 0 }];
  for (const note of notes) {
    const text = toText(note);
    let row = rows.at(-1);
    if (!row || (row.size > 0 && row.size + text.length > ROW_CHARACTERS)) {
      rows.push((row = { broadcast: [], outgoing: [], size: 0 }));
    }
    (isOutgoing(note) ? row.outgoing : row.broadcast).push(text);
    row.size += text.length;
  }
  const marks: string[] = [];
  for (const { broadcast, outgoing } of rows) {
    const mark = randomUUID();
    await sql.run({
      text: `insert into ${sql.table(JOURNAL)} (mark, format, notes, outbox) values (?, ${FORMAT}, ?, ?)`,
      bindings: [mark, `[${broadcast.join()}]`, `[${outgoing.join()}]`],
      recurs: true,
    });
    marks.push(mark);
  }
  return marks;
}

/**
 * Gives committed rows their places, and turns their parcels into deliveries. Ids are given out
 * before the commit, so a lower one can turn up later; places are given out after it, by one
 * instance at a time, so a reader that has seen one has seen all below it.
 *
 * @returns Whether more may be waiting.
 */
export async function sequence(access: Access, unpack: Unpack): Promise<boolean> {
  const waiting = (from: Access): ReturnType<Access['table']> =>
    from.table(JOURNAL).whereNull('place').where('format', FORMAT);
  if (!(await waiting(access).first('id'))) return false;
  return access.transaction(async (inside) => {
    await lock(inside, JOURNAL);
    const rows = (await waiting(inside)
      .select('id', 'mark', 'outbox')
      // The sum keeps planners from walking the whole table in the order of its key.
      .orderByRaw('id + 0')
      .limit(BATCH_ROWS)) as { id: number; mark: string; outbox: string }[];
    if (!rows[0]) return false;
    const deliveries: (Parcel & { event: string })[] = [];
    for (const { mark, outbox } of rows.filter((row) => row.outbox !== '[]')) {
      const parcels = await unpack(mark, JSON.parse(outbox) as Outgoing[], inside);
      parcels.forEach((parcel, at) => deliveries.push({ ...parcel, event: `${mark}.${at}` }));
    }
    await addDeliveries(inside, deliveries);
    const offset = ((await head(inside))?.place ?? 0) + 1 - rows[0].id;
    await inside
      .table(JOURNAL)
      .whereIn(
        'id',
        rows.map(({ id }) => id),
      )
      .update({ place: inside.connection.raw(`id + (${offset})`), at: inside.now(), outbox: null });
    return rows.length === BATCH_ROWS;
  });
}

export async function head(access: Access): Promise<Cursor | undefined> {
  const query = access.table(JOURNAL).whereNotNull('place').orderBy('place', 'desc');
  const row = await query.first<Cursor | undefined>('place', 'mark');
  return row && { place: Number(row.place), mark: row.mark };
}

/** @returns `undefined` if the cursor's row is gone: pruned, or lost with a reset or a restore. */
export async function readAfter(access: Access, cursor: Cursor): Promise<Page | undefined> {
  const [first, ...rows] = (await access
    .table(JOURNAL)
    .select('place', 'mark', 'notes', 'format')
    .where('place', '>=', cursor.place)
    .orderBy('place')
    .limit(BATCH_ROWS + 1)) as (Cursor & { notes: string; format: number })[];
  if (first?.mark !== cursor.mark || rows.some(({ format }) => format !== FORMAT)) return undefined;
  const { place, mark } = rows.at(-1) ?? first;
  return {
    notes: rows.flatMap(({ notes }) => JSON.parse(notes) as Broadcast[]),
    cursor: { place: Number(place), mark },
    isLast: rows.length < BATCH_ROWS,
  };
}

/** How many rows come after the cursor, placed or not. */
export async function countAfter(access: Access, cursor: Cursor): Promise<number> {
  const query = access.table(JOURNAL).where('place', '>', cursor.place).orWhereNull('place');
  return Number((await query.count<{ rows: unknown }[]>({ rows: '*' }))[0]?.rows);
}

/** Keeps the newest of the old rows, since a reader that is up to date may be standing on it. */
export async function prune(access: Access, ageMs: number): Promise<void> {
  for (;;) {
    const old = (await access
      .table(JOURNAL)
      .where('at', '<', access.now(-ageMs))
      .orderBy('place')
      .limit(1000)
      .pluck('place')) as unknown[];
    if (old.length < 2) return;
    await access.transaction((inside) =>
      inside
        .table(JOURNAL)
        .where('place', '<', Number(old.at(-1)))
        .delete(),
    );
  }
}
