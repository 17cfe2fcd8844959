import { closeSync, existsSync, fsyncSync, openSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { ValidationError } from '../../store/error';
import { messageOf } from '../../store/input/describe';
import { unpackOutcomes } from '../outcome';
import { Copy } from './copy';
import { DamageError, isDamage } from './damage';
import type { Failure, Order } from './thread';

let copy: Copy | undefined;

giveWay();
parentPort?.on('message', (order: Order | 'ping' | 'end') => {
  if (order === 'end') return parentPort?.close();
  let failure: Failure | undefined;
  try {
    if (order !== 'ping') carryOut(order);
  } catch (error) {
    failure = failureOf(error);
  }
  parentPort?.postMessage(failure);
});

function carryOut(order: Order): void {
  const { file, kind, outcomes, isLast } = order;
  try {
    copy ??= open(order);
    if (outcomes) copy[kind === 'new' ? 'add' : 'apply'](unpackOutcomes(outcomes));
    if (isLast && kind === 'large') copy.checkpoint();
  } finally {
    if (isLast) {
      copy?.close();
      copy = undefined;
    }
  }
  if (isLast && kind === 'new') sync(file);
}

/** The main thread's handle outlives a file that is deleted, and would never see these writes. */
function open({ file, kind, mark }: Order): Copy {
  const opened = existsSync(file) ? Copy.resume(file) : undefined;
  if (opened?.state.cursor.mark !== mark) {
    opened?.close();
    throw new DamageError('its file has been deleted or replaced');
  }
  if (kind === 'new') opened.hurry();
  return opened;
}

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
function sync(file: string): void {
  const handle = openSync(file, 'r+');
  fsyncSync(handle);
  closeSync(handle);
}

/** Errors lose their class on the way to another thread, and the driver's their message too. */
function failureOf(error: unknown): Failure {
  const message = messageOf(error);
  if (isDamage(error)) return { kind: 'damage', message };
  return { kind: error instanceof ValidationError ? 'refusal' : 'other', message };
}
