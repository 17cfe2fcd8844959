import { mapValues } from 'lodash';
import type { Index } from '../../indexes/types';
import { messageOf } from '../../store/input/describe';
import type { JobKind, JobView } from './responses';

const jobs = new WeakMap<Index, { view: JobView; controller: AbortController }>();

/** The last one that was started from the settings page, on this instance. */
export function jobOf(index: Index): JobView | null {
  return jobs.get(index)?.view ?? null;
}

/** @returns `false` if one is running already. */
export function startJob(index: Index, kind: JobKind): boolean {
  if (jobOf(index)?.state === 'running') return false;
  const view: JobView = { kind, state: 'running', progress: null, drift: null, error: null };
  const controller = new AbortController();
  const options = {
    signal: controller.signal,
    onProgress: (progress: JobView['progress']) => (view.progress = progress),
  };
  const run = async (): Promise<void> => {
    if (kind === 'rebuild') return index.rebuild({ ...options, everywhere: true });
    view.drift = mapValues(
      await index.verify({ ...options, repair: kind === 'repair' }),
      (keys) => keys.length,
    );
  };
  jobs.set(index, { view, controller });
  run().then(
    () => (view.state = 'done'),
    (error: unknown) => {
      if (controller.signal.aborted) view.state = 'cancelled';
      else Object.assign(view, { state: 'failed', error: messageOf(error) });
    },
  );
  return true;
}

export function cancelJob(index: Index): void {
  jobs.get(index)?.controller.abort();
  index.cancelRebuild();
}
