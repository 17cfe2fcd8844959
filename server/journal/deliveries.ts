import { chunk } from 'lodash';
import type { Access } from './access';
import type { Parcel } from './notes';
import { DELIVERIES, FORMAT, toText } from './tables';

/** How far past deliveries that wait for a retry a consumer looks for others. */
const WINDOW = 500;
const ERROR_CHARACTERS = 2000;

/** A delivery that is due. A parked one has no due time. */
export interface Due {
  readonly id: number;
  readonly event: string;
  readonly attempts: number;
}

export interface DeliveryInfo {
  /** The event's id, which stays the same on every attempt. */
  id: string;
  /** `listener:` or `sink:`, and the name of the listener or index. */
  consumer: string;
  state: 'waiting' | 'parked';
  attempts: number;
  createdAt: Date;
  nextAttemptAt: Date | null;
  /** Of the last attempt. */
  error: string | null;
}

/** Deliveries must meet all that is given. */
export interface DeliveryFilter {
  ids?: readonly string[];
  consumer?: string;
  state?: DeliveryInfo['state'];
}

export async function addDeliveries(
  access: Access,
  parcels: readonly (Parcel & { event: string })[],
): Promise<void> {
  const rows = parcels.map(({ event, consumer, subjects, body }) => ({
    event,
    consumer,
    format: FORMAT,
    subjects: toText(subjects),
    body: toText(body),
    at: access.now(),
    due: 0,
    attempts: 0,
  }));
  const largest = rows.reduce((size, { body }) => Math.max(size, body.length), 20_000);
  for (const some of chunk(rows, Math.ceil(1_000_000 / largest))) {
    await access.table(DELIVERIES).insert(some);
  }
}

export async function consumersWithWork(access: Access): Promise<string[]> {
  const due = access.table(DELIVERIES).where('due', '<=', access.now());
  return due.distinct().pluck('consumer');
}

export async function lastDeliveryId(access: Access): Promise<number> {
  const [row] = await access.table(DELIVERIES).max<{ id: number | null }[]>({ id: 'id' });
  return row?.id ?? 0;
}

/** A consumer's next deliveries, oldest first, whether or not they are due yet. */
export async function nextDeliveries(
  access: Access,
  consumer: string,
): Promise<(Due & { subjects: string[]; isDue: boolean })[]> {
  const rows = (await access
    .table(DELIVERIES)
    .select('id', 'event', 'attempts', 'subjects', 'due', access.now(0, 'clock'))
    .where({ consumer, format: FORMAT })
    .whereNotNull('due')
    .orderBy('id')
    .limit(WINDOW)) as (Due & { subjects: string; due: unknown; clock: unknown })[];
  return rows.map(({ id, event, attempts, subjects, due, clock }) => ({
    id,
    event,
    attempts,
    subjects: JSON.parse(subjects) as string[],
    isDue: Number(due) <= Number(clock),
  }));
}

/** By id. One that has been discarded meanwhile is missing. */
export async function bodiesOf(
  access: Access,
  batch: readonly Due[],
): Promise<Map<number, unknown>> {
  const rows = await rowsOf(access, batch).select<{ id: number; body: string }[]>('id', 'body');
  return new Map(rows.map(({ id, body }) => [id, JSON.parse(body)]));
}

/** Counted beforehand, so that a call that ends the process is counted too. */
export async function markStarted(access: Access, batch: readonly Due[]): Promise<void> {
  await rowsOf(access, batch).increment('attempts', 1);
}

export async function markDone(access: Access, batch: readonly Due[]): Promise<void> {
  await rowsOf(access, batch).delete();
}

/** Parks those that have had all their attempts without failing the last one. */
export async function markSpent(access: Access, batch: readonly Due[]): Promise<void> {
  const error = toText('The process ended during the last attempt.');
  await rowsOf(access, batch).update({
    due: null,
    error: access.connection.raw('coalesce(??, ?)', ['error', error]),
  });
}

/** @param delayMs `undefined` parks it. */
export async function markFailed(
  access: Access,
  delivery: Due,
  error: string,
  delayMs: number | undefined,
): Promise<void> {
  await rowsOf(access, [delivery]).update({
    attempts: delivery.attempts + 1,
    due: delayMs === undefined ? null : access.now(delayMs),
    error: toText(error.slice(0, ERROR_CHARACTERS)),
  });
}

export async function listDeliveries(
  access: Access,
  filter: DeliveryFilter,
  { offset = 0, limit = 100 }: { offset?: number; limit?: number },
): Promise<DeliveryInfo[]> {
  const rows = (await matching(access, filter)
    .select('event', 'consumer', 'attempts', 'at', 'due', 'error')
    .orderBy('id')
    .offset(offset)
    .limit(limit)) as (Due & {
    consumer: string;
    at: unknown;
    due: unknown;
    error: string | null;
  })[];
  return rows.map(({ event, consumer, attempts, at, due, error }) => ({
    id: event,
    consumer,
    state: due === null ? 'parked' : 'waiting',
    attempts,
    createdAt: new Date(Number(at)),
    nextAttemptAt: due === null ? null : new Date(Math.max(Number(due), Number(at))),
    error: error === null ? null : (JSON.parse(error) as string),
  }));
}

export async function countDeliveries(access: Access, filter: DeliveryFilter): Promise<number> {
  const [row] = await matching(access, filter).count<{ rows: unknown }[]>({ rows: '*' });
  return Number(row?.rows);
}

/** Makes failed deliveries due now, with all their attempts before them. */
export function retryDeliveries(access: Access, filter: DeliveryFilter): Promise<number> {
  return access.transaction((inside) =>
    matching(inside, filter).whereNotNull('error').update({ due: 0, attempts: 0 }),
  );
}

export function discardDeliveries(access: Access, filter: DeliveryFilter): Promise<number> {
  return access.transaction((inside) => matching(inside, filter).delete());
}

function rowsOf(access: Access, batch: readonly Due[]): ReturnType<Access['table']> {
  return access.table(DELIVERIES).whereIn(
    'id',
    batch.map(({ id }) => id),
  );
}

function matching(
  access: Access,
  { ids, consumer, state }: DeliveryFilter,
): ReturnType<Access['table']> {
  const query = access.table(DELIVERIES);
  if (ids) void query.whereIn('event', ids);
  if (consumer !== undefined) void query.where({ consumer });
  if (state) void (state === 'parked' ? query.whereNull('due') : query.whereNotNull('due'));
  return query;
}
