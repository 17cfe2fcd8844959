import { setImmediate as nextTurn } from 'node:timers/promises';
import { isEqual } from 'lodash';
import { keyOf, keyText } from '../outcome';
import { BATCH_SIZE } from '../reading/reader';
import type { Copy } from '../storage/copy';
import type { RecordKey } from '../types';

interface Readable {
  read<T>(work: (copy: Copy) => T): T;
}

/** The keys whose records differ between two copies, or are in only one, in batches. */
export async function* differingKeys(
  old: Readable,
  fresh: Readable,
): AsyncGenerator<RecordKey[], void> {
  yield* keysOf(old, fresh, (own, other) => !isEqual(own, other));
  yield* keysOf(fresh, old, (_, other) => other === undefined);
}

async function* keysOf(
  one: Readable,
  another: Readable,
  differs: (own: object, other: object | undefined) => boolean,
): AsyncGenerator<RecordKey[], void> {
  for await (const records of recordsIn(one)) {
    const others = another.read((copy) => copy.recordsOf(records));
    const keys = records.filter((own) => differs(own, others.get(keyText(own))?.record)).map(keyOf);
    if (keys.length > 0) yield keys;
  }
}

export async function* recordsIn(one: Readable): AsyncGenerator<RecordKey[], void> {
  for (let after = 0; ; await nextTurn()) {
    const query = {
      filters: { id: { $gt: after } },
      sort: 'id',
      pagination: { limit: BATCH_SIZE },
    };
    const entries: { id: number; record: RecordKey }[] = one.read(
      ({ records }) => records.find(query).results,
    );
    const last = entries.at(-1);
    if (!last) return;
    after = last.id;
    yield entries.map(({ record }) => record);
  }
}
