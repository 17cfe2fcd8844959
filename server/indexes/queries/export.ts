import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as is from '../../store/input/expectations';
import { recordChunks } from '../storage/chunks';
import type { IndexSelection } from '../types';
import type { Keeper } from '../upkeep/keeper';
import { ask, SELECTION, selectionOf } from './selection';

const QUERY = is.group(SELECTION);

export function exportRecords(keeper: Keeper, query: IndexSelection): Readable {
  is.checkOptions(QUERY, query);
  const chunks = recordChunks(
    { read: (work) => ask(keeper, work) },
    selectionOf(keeper, query, '*'),
  );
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
