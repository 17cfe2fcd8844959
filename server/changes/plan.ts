import { spotsIn, type Route, type Spot } from '../content/route';
import { addShape, type Shape } from '../content/shape';
import type { Tables } from '../content/tables';
import type { EventType } from './events';
import type { Registration } from './registry';
import type { Tracker } from './tracker';
import { emitsAfterEvents, shapesOf } from './watch';

/** Everything that registrations and trackers can see, indexed by what a write can touch. */
export class Plan {
  /** By content type: the attributes that some view or state holds. */
  readonly shapes = new Map<string, Shape>();
  readonly after: readonly Registration[];
  private readonly index = new Map<string, Spot[]>();
  private readonly routes = new Map<string, Route[]>();
  private readonly guarded = new Map<string, Registration[]>();

  constructor(
    readonly tables: Tables,
    readonly registrations: readonly Registration[],
    readonly trackers: readonly Tracker[],
  ) {
    this.after = registrations.filter(
      ({ watch }) => emitsAfterEvents(watch) && !watch.settings.durable,
    );
    for (const registration of registrations) {
      const { watch } = registration;
      if (watch.path === '' && [...watch.settings.selfEvents].some(isBefore)) {
        append(this.guarded, watch.uid, registration);
      }
      for (const [uid, shape] of shapesOf(watch)) addShape(this.shapes, uid, shape);
    }
    for (const { shapes } of trackers) {
      for (const [uid, shape] of shapes) addShape(this.shapes, uid, shape);
    }
    for (const shape of this.shapes.values()) {
      for (const spot of spotsIn(shape)) this.indexSpot(spot);
    }
  }

  /** Whether a write to a document of this type can change any view. */
  concerns(uid: string): boolean {
    return this.shapes.has(uid) || this.routes.has(uid);
  }

  /** Watched attributes of a content type or component. */
  spotsOf(uid: string): readonly Spot[] {
    return this.index.get(`model ${uid}`) ?? [];
  }

  /** Watched attributes that are kept in the rows of one relation. */
  spotsOfRelation(relation: string): readonly Spot[] {
    return this.index.get(`relation ${relation}`) ?? [];
  }

  spotsInTable(table: string): readonly Spot[] {
    return this.index.get(`table ${table}`) ?? [];
  }

  /** Watched routes that end in a content type or component. */
  routesTo(uid: string): readonly Route[] {
    return this.routes.get(uid) ?? [];
  }

  /** Registrations that get `before*` events of this type. */
  guardsOf(uid: string): readonly Registration[] {
    return this.guarded.get(uid) ?? [];
  }

  private indexSpot(spot: Spot): void {
    const { field } = spot;
    append(this.index, `model ${field.owner}`, spot);
    const storage = this.tables.storage(field);
    if (!storage) return;
    append(this.index, `relation ${storage.relation}`, spot);
    append(this.index, `table ${storage.table}`, spot);
    for (const target of spot.targets)
      append(this.routes, target, [...spot.route, { field, target }]);
  }
}

function isBefore(type: EventType): boolean {
  return type.startsWith('before');
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
