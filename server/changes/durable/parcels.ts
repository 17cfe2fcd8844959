import { chunk, uniq } from 'lodash';
import type { EntryRef } from '../../content/entry';
import type { Parcel } from '../../journal/notes';
import type { StoredEvent } from './stored';

const AFFECTED_PER_EVENT = 500;

export function parcelsOf(
  consumer: string,
  { event: { causedBy }, uid, trail }: StoredEvent,
  allAffected: readonly EntryRef[],
): Parcel[] {
  return chunk(allAffected, AFFECTED_PER_EVENT).map((affected) => {
    const event = { idsAffected: affected.map(({ id }) => id), affected, causedBy };
    const body: StoredEvent = { uid, event, trail };
    return {
      type: 'parcel',
      consumer,
      subjects: uniq(affected.map(({ documentId }) => documentId)),
      body,
    };
  });
}
