import { groupBy } from 'lodash';
import type { Catalog } from '../../content/model';
import type { Due } from '../../journal/deliveries';
import { idOf } from '../../journal/names';
import { within } from '../../journal/within';
import type { Dispatcher } from '../delivery';
import type { ChangeEvent } from '../events';
import type { Registration, Registry } from '../registry';
import type { Relay } from '../relay/relay';
import { emitsAfterEvents } from '../watch';
import { restoreWatch, storeWatch, type StoredEvent, type StoredWatch } from './stored';
import { listenerTracker } from './tracker';

/** Gives each durable registration a feed and a consumer, both named after the listener. */
export class DurableListeners {
  private current: Record<string, Registration[]> = {};

  constructor(
    private readonly registry: Registry,
    private readonly relay: Relay,
    private readonly dispatcher: Dispatcher,
    catalog: () => Catalog,
  ) {
    relay.feeds.compilers.set('listener', (name, watches: StoredWatch[]) =>
      listenerTracker(
        name,
        watches.flatMap((watch) => restoreWatch(catalog(), watch) ?? []),
      ),
    );
  }

  /** Call it whenever the registry has changed. */
  update(): void {
    const { relay, current: before } = this;
    const durable = this.registry.registrations.filter(
      ({ watch }) => watch.settings.durable && emitsAfterEvents(watch),
    );
    this.current = groupBy(durable, ({ subscription }) => idOf('listener', subscription.name));
    for (const name of Object.keys(before).filter((one) => !(one in this.current))) {
      relay.feeds.remove(name);
      relay.removeConsumer(name);
    }
    for (const [name, registrations] of Object.entries(this.current)) {
      const watches = registrations.map(({ watch }) => watch);
      relay.feeds.set({
        name,
        definition: watches.map(storeWatch),
        tracker: listenerTracker(name, watches),
      });
      relay.addConsumer({
        name,
        batchSize: 1,
        handle: ([one]) => this.handle(name, one as Due & { body: unknown }),
      });
    }
    if (relay.feeds.hasUnsaved) relay.wake();
  }

  private async handle(name: string, delivery: Due & { body: unknown }): Promise<void> {
    const { event: stored, trail } = delivery.body as StoredEvent;
    const registrations = this.current[name] ?? [];
    const { subscription } =
      registrations.find(({ watch }) => watch.path === stored.causedBy.relationPath) ??
      registrations[0] ??
      {};
    if (!subscription) throw new Error('The listener has been unregistered.');
    const event: ChangeEvent = { id: delivery.event, attempt: delivery.attempts + 1, ...stored };
    const { eventType: action, collectionUid: uid } = event.causedBy;
    const { singularName, tableName } = this.relay.access.db.metadata.has(uid)
      ? this.relay.access.db.metadata.get(uid)
      : { singularName: uid, tableName: '' };
    Object.defineProperty(event.causedBy, 'strapiEvent', {
      value: { action, model: { uid, singularName, tableName }, params: {}, state: {} },
    });
    const timeoutMs = this.relay.tuning.timeoutSeconds * 1000;
    await within(timeoutMs, this.dispatcher.deliverStored(subscription, event, trail));
  }
}
