import { closeSync, fsyncSync, openSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../store/input/describe';
import { sqliteCodeOf } from '../../store/sql/functions';
import { unpackOutcomes } from '../outcome';
import { Copy } from './copy';

const { file, kind } = workerData as { file: string; kind: 'new' | 'live' };
giveWay();
const copy = orFail(() => Copy.resume(file));
if (kind === 'new') copy.hurry();

parentPort?.on('message', (text: string | null) =>
  orFail(() => {
    if (text === null) {
      if (kind === 'live') copy.checkpoint();
      copy.close();
      if (kind === 'new') sync();
      parentPort?.close();
    } else {
      copy[kind === 'new' ? 'add' : 'apply'](unpackOutcomes(text));
      parentPort?.postMessage(true);
    }
  }),
);

/** To the thread that serves requests. Only on Linux does a thread have a priority of its own. */
function giveWay(): void {
  if (process.platform !== 'linux') return;
  try {
    setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  } catch {
    // A sandbox may forbid it, which costs only speed.
  }
}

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
