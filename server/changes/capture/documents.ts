import type { Core } from '@strapi/strapi';
import type { Action } from '../events';
import { Call } from './call';
import type { Capture } from './capture';

const WRITES: ReadonlySet<string> = new Set<Action>([
  'create',
  'update',
  'delete',
  'publish',
  'unpublish',
  'discardDraft',
  'clone',
]);

/**
 * A Document Service call is many row writes: components, then their owner, then its other locales;
 * or a delete and a create. One transaction around them makes them one change.
 */
export function captureDocuments(strapi: Core.Strapi, capture: Capture): void {
  strapi.documents.use(({ action, uid }, next) => {
    const plan = capture.plan();
    if (!plan || !WRITES.has(action)) return next();
    const run = (): Promise<unknown> => capture.inCall(new Call(action as Action, uid), next);
    return (plan.concerns(uid) ? capture.record(plan, run) : run()) as ReturnType<typeof next>;
  });
}
