import { closeSync, fsyncSync, openSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../store/input/describe';
import { sqliteCodeOf } from '../../store/sql/functions';
import type { Outcome } from '../outcome';
import { Copy } from './copy';

const { file, kind } = workerData as { file: string; kind: 'new' | 'live' };
const copy = orFail(() => Copy.resume(file));
if (kind === 'new') copy.hurry();

parentPort?.on('message', (text: string | null) =>
  orFail(() => {
    if (text === null) {
      copy.close();
      if (kind === 'new') sync();
      parentPort?.close();
    } else {
      copy.apply(JSON.parse(text) as Outcome[]);
      parentPort?.postMessage(true);
    }
  }),
);

/** Only with no handle open: closing a file drops every lock that this process has on it. */
function sync(): void {
  const handle = openSync(file, 'r+');
  fsyncSync(handle);
  closeSync(handle);
}

/** The driver's errors lose their message on the way to another thread. */
function orFail<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw Object.assign(new Error(messageOf(cause), { cause }), { code: sqliteCodeOf(cause) });
  }
}
