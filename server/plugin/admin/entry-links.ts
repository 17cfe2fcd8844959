import { uniqBy } from 'lodash';
import type { Target } from '../../changes/activity/summary';
import type { EntryLink } from './responses';
import type { Seen } from './viewer';

export const SHOWN_ENTRIES = 20;

export type Look = (target: Target) => Seen | undefined;

/** One link for the draft and the published version together. */
export function linksOf(look: Look, targets: readonly Target[]): EntryLink[] {
  const links = targets.flatMap((target) => look(target)?.link ?? []);
  return uniqBy(links, ({ uid, documentId, locale }) => `${uid} ${documentId} ${locale}`);
}
