import type { Access } from './access';
import { LEASES } from './tables';

/** Holds a row's lock until the transaction ends. */
export async function lock(inside: Access, name: string): Promise<void> {
  const take = (): Promise<number> =>
    inside.table(LEASES).where({ name }).update({ expires: inside.now() });
  if ((await take()) > 0) return;
  await createRow(inside, name);
  await take();
}

/** Takes or renews a claim, unless another holder's is still running. */
export async function claim(
  access: Access,
  name: string,
  holder: string,
  ms: number,
): Promise<boolean> {
  const take = async (): Promise<boolean> =>
    (await access
      .table(LEASES)
      .where({ name })
      .where((free) => void free.where({ holder }).orWhere('expires', '<', access.now()))
      .update({ holder, expires: access.now(ms) })) > 0;
  if (await take()) return true;
  if (await access.table(LEASES).where({ name }).first('id')) return false;
  await createRow(access, name);
  return take();
}

/** Who has or last had a claim, if anyone. The row stays locked until the transaction ends. */
export async function holderOf(inside: Access, name: string): Promise<string | undefined> {
  const query = inside.table(LEASES).where({ name }).forUpdate();
  return (await query.first<{ holder: string } | undefined>('holder'))?.holder;
}

export async function release(access: Access, name: string, holder: string): Promise<void> {
  await access.table(LEASES).where({ name, holder }).update({ expires: 0 });
}

async function createRow(access: Access, name: string): Promise<void> {
  await access.table(LEASES).insert({ name, holder: '', expires: 0 }).onConflict('name').ignore();
}
