import type { Selection } from '../../store/types/queries';
import type { IndexRecord } from '../types';
import type { Copy } from './copy';
import { KEY, type StoredRecord } from './record-table';

const CHUNK_SIZE = 500;

/** Gives access to a copy, which may be another one each time. */
export interface CopySource {
  read<T>(work: (copy: Copy) => T): T;
}

/** By key and not by row, so that it can go on in a copy that has replaced the one it began in. */
export function* recordChunks(
  source: CopySource,
  selection: Selection<StoredRecord> = {},
): Generator<IndexRecord[], void> {
  for (let last = ['', '']; ;) {
    const { results } = source.read(({ records }) =>
      records.find({
        ...selection,
        filter: { where: `("${KEY.join('", "')}") > (?, ?)`, bindValues: last },
        sort: KEY,
        pagination: { limit: CHUNK_SIZE },
      }),
    );
    const end = results.at(-1);
    if (!end) return;
    last = [end.record.documentId, end.locale];
    yield results.map(({ record }) => record);
  }
}
