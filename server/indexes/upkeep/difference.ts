import { setImmediate as nextTurn } from 'node:timers/promises';
import { isEqual } from 'lodash';
import { keyOf, keyText } from '../outcome';
import { recordChunks, type CopySource } from '../storage/chunks';
import type { RecordKey } from '../types';

/** The keys whose records differ between two copies, or are in only one, in batches. */
export async function* differingKeys(
  old: CopySource,
  fresh: CopySource,
): AsyncGenerator<RecordKey[], void> {
  yield* keysOf(old, fresh, (own, other) => !isEqual(own, other));
  yield* keysOf(fresh, old, (_, other) => other === undefined);
}

async function* keysOf(
  one: CopySource,
  another: CopySource,
  differs: (own: object, other: object | undefined) => boolean,
): AsyncGenerator<RecordKey[], void> {
  for (const records of recordChunks(one)) {
    const others = another.read((copy) => copy.recordsOf(records));
    const keys = records.filter((own) => differs(own, others.get(keyText(own))?.record)).map(keyOf);
    if (keys.length > 0) yield keys;
    await nextTurn();
  }
}
