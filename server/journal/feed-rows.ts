import type { Access } from './access';
import { FEEDS } from './tables';

export interface FeedRow {
  readonly name: string;
  readonly definition: string;
  /** Milliseconds since an instance that has it in its code last said so. */
  readonly unseenMs: number;
}

export async function allFeeds(access: Access): Promise<FeedRow[]> {
  const rows = await access
    .table(FEEDS)
    .select<(FeedRow & Record<string, unknown>)[]>(
      'name',
      'definition',
      'seen',
      access.now(0, 'clock'),
    );
  return rows.map(({ name, definition, seen, clock }) => {
    return { name, definition, unseenMs: Number(clock) - Number(seen) };
  });
}

/** @returns Whether it is new. Call it under the journal's lock. */
export async function saveFeed(inside: Access, name: string, definition: string): Promise<boolean> {
  // With the name, since MySQL also finds the row of one that differs in case.
  const values = { name, definition, seen: inside.now() };
  if ((await inside.table(FEEDS).where({ name }).update(values)) > 0) return false;
  await inside.table(FEEDS).insert(values);
  return true;
}

export async function markSeen(access: Access, name: string): Promise<void> {
  await access.table(FEEDS).where({ name }).update({ seen: access.now() });
}

export async function deleteFeed(access: Access, name: string): Promise<void> {
  await access.table(FEEDS).where({ name }).delete();
}
