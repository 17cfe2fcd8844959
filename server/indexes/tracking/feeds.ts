import type { Feed, FeedCompiler } from '../../changes/relay/feeds';
import type { Tracker } from '../../changes/tracker';
import type { Catalog } from '../../content/model';
import { idOf, splitId } from '../../journal/names';
import type { Parcel, Touch } from '../../journal/notes';
import type { Blueprint } from '../blueprint';
import { parseReading, type Reading } from '../reading/parse';
import { nodesOf, type Node } from '../reading/tree';
import { trackerOf, type Watched } from './touches';

/** What a sink's delivery asks for: the records behind a touch, or all those after a row id. */
export type SinkOrder = Touch | { readonly type: 'resend'; readonly after: number };

export const sinkOf = (index: string): string => idOf('sink', index);

/** A sink is sent what is true at that moment, so the order of its deliveries does not matter. */
export function sinkParcel(index: string, body: SinkOrder): Parcel {
  return { type: 'parcel', consumer: sinkOf(index), subjects: [], body };
}

export const resendParcel = (index: string, after = 0): Parcel =>
  sinkParcel(index, { type: 'resend', after });

function feedOf(name: string, watched: Watched): Feed {
  const tracker =
    splitId(name).kind === 'sink'
      ? trackerOf(watched, (touch) => sinkParcel(watched.name, touch), resendParcel(watched.name))
      : trackerOf(watched, (touch) => touch, { type: 'restart', feed: name });
  return { name, definition: watched.reading, tracker };
}

/** A sink's feed is new whenever the records are, which has them all sent. */
export function feedsOf(blueprint: Blueprint): Feed[] {
  const { feed, sink, name, contentSignature } = blueprint;
  const names = sink ? [feed, `${sinkOf(name)}:${contentSignature}`] : [feed];
  return names.map((one) => feedOf(one, blueprint));
}

export function feedCompiler(catalog: () => Catalog): FeedCompiler {
  return (feed, reading: Reading) => {
    const trackerFor = (nodes: readonly Node[]): Tracker =>
      feedOf(feed, { name: feed.split(':')[1] ?? '', reading, nodes }).tracker;
    try {
      return trackerFor(nodesOf(parseReading(catalog(), reading).root));
    } catch {
      return { ...trackerFor([]), isBlind: true };
    }
  };
}
