import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as is from '../../store/input/expectations';
import { BATCH_SIZE } from '../reading/reader';
import { KEY } from '../storage/record-table';
import type { IndexRecord, IndexSelection } from '../types';
import type { Keeper } from '../upkeep/keeper';
import { ask, SELECTION, selectionOf } from './selection';

const QUERY = is.group(SELECTION);

/** By key and not by row, so that it can go on in a copy that has replaced the one it began in. */
export function* recordChunks(
  keeper: Keeper,
  query: IndexSelection,
): Generator<IndexRecord[], void> {
  for (let last = ['', '']; ;) {
    const { results } = ask(keeper, ({ records }) =>
      records.find({
        ...selectionOf(keeper, query, '*'),
        filter: { where: `("${KEY.join('", "')}") > (?, ?)`, bindValues: last },
        sort: KEY,
        pagination: { limit: BATCH_SIZE },
      }),
    );
    const end = results.at(-1);
    if (!end) return;
    last = [end.record.documentId, end.locale];
    yield results.map(({ record }) => record);
  }
}

export function exportRecords(keeper: Keeper, query: IndexSelection): Readable {
  is.checkOptions(QUERY, query);
  const chunks = recordChunks(keeper, query);
  // Read now, so that a bad query or a missing copy is refused at the call.
  const first = chunks.next();
  async function* lines(): AsyncGenerator<Buffer> {
    for (let chunk = first; !chunk.done; chunk = chunks.next()) {
      yield Buffer.from(chunk.value.map((record) => `${JSON.stringify(record)}\n`).join(''));
      await nextTurn();
    }
  }
  return Readable.from(lines(), { objectMode: false });
}
