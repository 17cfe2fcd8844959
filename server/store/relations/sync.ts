import { difference } from 'lodash';
import { ValidationError } from '../error';
import { describe, named } from '../input/describe';
import * as is from '../input/expectations';
import { getIn, setIn } from '../json/edit';
import { valueAt, valuesAt } from '../json/paths';
import { entryOf } from '../query/by-id';
import type { Table } from '../table';
import type { Change, Observer } from '../write/events';
import { relatedId } from '../write/index-values';
import { update } from '../write/mutations';

export interface RelationEnd {
  jsonTableName: string;
  field: string;
}

export interface RelationSyncConfig {
  relation: RelationEnd;
  inversedBy: RelationEnd;
}

const END = is.required(
  is.group<RelationEnd>({ jsonTableName: is.required(is.text), field: is.required(is.text) }),
);
const CONFIG = is.required(is.group<RelationSyncConfig>({ relation: END, inversedBy: END }));

/**
 * Mirrors one end's changes onto the other. Those are ordinary writes, which are mirrored in turn:
 * that is how an entry's previous owner loses it. It ends because a write is made only if needed.
 */
class Mirror implements Observer {
  readonly followsSilentWrites = true;
  other: Mirror = this;

  constructor(
    readonly table: Table,
    readonly field: string,
  ) {}

  observe(): (change: Change) => void {
    return ({ ids, before, after }) => {
      const [old, now] = [before(), after()];
      ids.forEach((id, at) => {
        const [had, has] = [this.linksOf(old?.[at]), this.linksOf(now?.[at])];
        for (const otherId of [...difference(had, has), ...difference(has, had)]) {
          // As things are now: mirroring an earlier link may have changed this one.
          this.other.setLink(otherId, id, this.linksOf(entryOf(this.table, id)).includes(otherId));
        }
      });
    };
  }

  private linksOf(entry: unknown): number[] {
    return valuesAt(entry, this.field.split('.')).map((value) => relatedId(this.field, value));
  }

  private setLink(id: number, otherId: number, isLinked: boolean): void {
    const { table, field } = this;
    const entry = entryOf(table, id);
    if (!entry) return;
    const links = this.linksOf(entry);
    if (links.includes(otherId) === isLinked) return;
    const value = valueAt(entry, field.split('.'));
    const index = table.definition.indexes.get(field);
    if (value !== getIn(entry, field) || (value === undefined && !index)) {
      throw new ValidationError(
        `To be kept in step, ${named(field)} of entry ${id} in ${named(table.name)} must be null, an id or a list of ids, and not lie inside an array. It is ${describe(value)}.`,
        { code: 'relation' },
      );
    }
    const others = links.filter((link) => link !== otherId);
    if (index?.array ?? Array.isArray(value)) {
      setIn(entry, field, isLinked ? [...others, otherId] : others);
    } else setIn(entry, field, isLinked ? otherId : null);
    update(table, [entry]);
  }
}

export function registerSync(
  config: RelationSyncConfig,
  tableNamed: (name: string) => Table,
): void {
  is.checkOptions(CONFIG, config);
  const [first, second] = [config.relation, config.inversedBy].map(
    ({ jsonTableName, field }) => new Mirror(tableNamed(jsonTableName), field),
  ) as [Mirror, Mirror];
  // A field may be its own inverse, as with spouses.
  const isSymmetric = first.table === second.table && first.field === second.field;
  if (!isSymmetric) [first.other, second.other] = [second, first];
  for (const { table, field, other } of [first, second]) {
    const target = table.definition.indexes.get(field)?.target ?? other.table.name;
    const subject = `${named(field)} of ${named(table.name)}`;
    if (mirrorOf(table, field)) throw new ValidationError(`${subject} is kept in step already.`);
    if (target !== other.table.name) {
      throw new ValidationError(
        `${subject} leads to ${named(target)}, not to ${named(other.table.name)}.`,
      );
    }
  }
  for (const mirror of [first, first.other]) mirror.table.observers.add(mirror);
}

/** @param field Default: every field of the table. */
export function unregisterSync(table: Table, field?: string): boolean {
  const found = mirrorsOf(table).filter((mirror) => field === undefined || mirror.field === field);
  for (const mirror of found.flatMap((one) => [one, one.other]))
    mirror.table.observers.delete(mirror);
  return found.length > 0;
}

function mirrorsOf({ observers }: Table): Mirror[] {
  return [...observers].filter((observer) => observer instanceof Mirror);
}

function mirrorOf(table: Table, field: string): Mirror | undefined {
  return mirrorsOf(table).find((mirror) => mirror.field === field);
}
