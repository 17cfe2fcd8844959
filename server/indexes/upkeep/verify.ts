import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunk, isEqual, sortBy } from 'lodash';
import { keyOf, keyText, type Outcome } from '../outcome';
import { recordChunks } from '../storage/chunks';
import { BATCH_SIZE } from '../reading/reader';
import { sinkParcel } from '../tracking/feeds';
import { touchesOfKeys } from '../tracking/touches';
import type { Drift, JobOptions, RecordKey } from '../types';
import type { Keeper } from './keeper';

/** A difference may be a change on its way. It counts once it has outlasted this many catch-ups. */
const CONFIRMATIONS = 3;

type Finding = RecordKey & { kind: keyof Drift };

export async function verify(
  keeper: Keeper,
  options: JobOptions & { repair?: boolean },
): Promise<Drift> {
  const { blueprint, reader, relay } = keeper.context;
  const { signal, onProgress, repair } = options;
  const goOn = async (): Promise<void> => {
    await nextTurn();
    signal?.throwIfAborted();
  };
  const catchUp = async (): Promise<void> => {
    await relay.flush();
    await keeper.settle();
    await goOn();
  };
  keeper.refuseIfPaused();
  await catchUp();

  const suspects = new Map<string, RecordKey>();
  for await (const { outcomes, progress } of reader.all(await reader.count())) {
    for (const finding of compare(keeper, outcomes)) suspects.set(keyText(finding), keyOf(finding));
    onProgress?.(progress);
    await goOn();
  }
  for (const records of recordChunks(keeper)) {
    for (const key of await reader.absent(records.map(keyOf))) suspects.set(keyText(key), key);
    await goOn();
  }

  let keys = [...suspects.values()];
  let findings: Finding[] = [];
  for (let round = 0; round < CONFIRMATIONS && keys.length > 0; round += 1) {
    findings = [];
    for (const some of chunk(keys, BATCH_SIZE)) {
      const stored = (): Map<string, unknown> => keeper.read((copy) => copy.recordsOf(some));
      const before = stored();
      const outcomes = await reader.byKeys(some);
      await catchUp();
      // A record that has just been written was read from its entry, perhaps later than here.
      const after = stored();
      const untouched = outcomes.filter(({ key }) =>
        isEqual(before.get(keyText(key)), after.get(keyText(key))),
      );
      findings.push(...compare(keeper, untouched));
    }
    keys = findings.map(keyOf);
  }

  if (repair && keys.length > 0) {
    // Through the journal, because whatever went past it has gone past every instance.
    const touches = touchesOfKeys(blueprint, keys);
    const forSink = blueprint.sink ? touches.map((touch) => sinkParcel(blueprint.name, touch)) : [];
    await relay.announce([...touches, ...forSink]);
    await catchUp();
  }
  await keeper.noteVerified();
  const listOf = (kind: keyof Drift): RecordKey[] =>
    sortBy(findings.filter((finding) => finding.kind === kind).map(keyOf), [
      'documentId',
      'locale',
    ]);
  return { missing: listOf('missing'), stale: listOf('stale'), orphaned: listOf('orphaned') };
}

function compare(keeper: Keeper, outcomes: readonly Outcome[]): Finding[] {
  const present = keeper.read((copy) => copy.recordsOf(outcomes.map(({ key }) => key)));
  return outcomes.flatMap(({ key, record }): Finding[] => {
    const stored = present.get(keyText(key))?.record;
    if (!stored) return record ? [{ ...key, kind: 'missing' }] : [];
    if (!record) return [{ ...key, kind: 'orphaned' }];
    const json = JSON.stringify(record);
    const isSame = JSON.stringify(stored) === json || isEqual(stored, JSON.parse(json));
    return isSame ? [] : [{ ...key, kind: 'stale' }];
  });
}
