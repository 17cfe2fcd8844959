import { castArray } from 'lodash';
import { toEntry, type Entry, type Snapshot, type Values } from '../../content/entry';
import type { Catalog } from '../../content/model';
import type { Action } from '../events';

/** One writing Document Service call, with what Strapi's own reads in it have shown for free. */
export class Call {
  running = true;
  /** Entries whose row was deleted to make way for a new one, by key. */
  readonly replaced = new Map<string, Snapshot>();
  private readonly entries = new Map<number, Entry>();
  /** By component type and id: the content type that holds it. */
  private readonly roots = new Map<string, Map<number, string>>();

  constructor(
    readonly action: Action,
    readonly uid: string,
  ) {}

  /** Strapi reads an entry, and the components in it, before it writes them. */
  noteRead(catalog: Catalog, uid: string, row: Values): void {
    const model = catalog.model(uid);
    const id = Number(row.id);
    if (uid === this.uid && 'documentId' in row && 'publishedAt' in row && 'locale' in row) {
      this.entries.set(id, toEntry(model, row));
    }
    const root = model.isComponent ? this.rootOf(uid, id) : uid;
    if (root === undefined) return;
    for (const { kind, name, targets } of model.fields.values()) {
      if (kind !== 'component' || !row[name]) continue;
      for (const part of castArray(row[name]) as Values[]) {
        const type = (part.__component ?? targets[0]) as string;
        this.roots.set(
          type,
          (this.roots.get(type) ?? new Map<number, string>()).set(Number(part.id), root),
        );
      }
    }
  }

  entry(uid: string, id: number): Entry | undefined {
    return uid === this.uid ? this.entries.get(id) : undefined;
  }

  rootOf(componentUid: string, id: number): string | undefined {
    return this.roots.get(componentUid)?.get(id);
  }

  /** The components of this type that the call has read, and is likely to write. */
  componentIds(componentUid: string): number[] {
    return [...(this.roots.get(componentUid)?.keys() ?? [])];
  }
}
