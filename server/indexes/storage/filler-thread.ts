import { closeSync, fsyncSync, openSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../store/input/describe';
import type { Outcome } from '../outcome';
import { Copy } from './copy';

const copy = orFail(() => Copy.resume(workerData as string));
copy.hurry();

parentPort?.on('message', (text: string | null) =>
  orFail(() => {
    if (text === null) {
      copy.close();
      const handle = openSync(workerData as string, 'r+');
      fsyncSync(handle);
      closeSync(handle);
      parentPort?.close();
    } else {
      copy.apply(JSON.parse(text) as Outcome[]);
      parentPort?.postMessage(true);
    }
  }),
);

/** The driver's errors lose their message on the way to another thread. */
function orFail<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new Error(messageOf(cause), { cause });
  }
}
