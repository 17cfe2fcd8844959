import type { Core } from '@strapi/strapi';
import { FILE_UID, type Catalog, type Field } from './model';

export type Database = Core.Strapi['db'];

/** Where a link or a component list is stored. A foreign key is a link table with one row. */
export interface Storage {
  readonly table: string;
  /** The column with the owner's id. */
  readonly from: string;
  /** The column that matches `targetKey` of the target. */
  readonly to: string;
  readonly targetKey: string;
  readonly where: Readonly<Record<string, string>>;
  /** The column with the target's uid. */
  readonly typeColumn?: string;
  readonly orderColumn?: string;
  /** Equal for all attributes that are kept in the same rows, from whichever side. */
  readonly relation: string;
  readonly side: 'owning' | 'inverse';
  /** Linking a target may unlink it from another entry. */
  readonly exclusive: boolean;
  /** Empty `connect` and `disconnect` lists leave it alone. Other kinds of link are cleared by them. */
  readonly ignoresEmptyLists?: boolean;
  /** The key of a write's data that changes it, besides the attribute's name. */
  readonly dataKey?: string;
}

interface Column {
  name: string;
  referencedColumn?: string;
}

interface MorphColumn {
  idColumn: Column;
  typeColumn: Column;
}

interface JoinTable {
  name: string;
  joinColumn: Column;
  inverseJoinColumn?: Column;
  morphColumn?: MorphColumn;
  orderBy?: Record<string, string>;
  on?: Record<string, string>;
}

interface StoredAttribute {
  columnName?: string;
  relation?: string;
  target?: string;
  owner?: boolean;
  mappedBy?: string;
  inversedBy?: string;
  morphBy?: string;
  joinTable?: JoinTable;
  joinColumn?: Column;
  morphColumn?: MorphColumn;
}

/** Finds the tables and columns behind the catalog, in Strapi's database metadata. */
export class Tables {
  private readonly storages = new Map<Field, Storage | undefined>();

  constructor(
    readonly db: Database,
    readonly catalog: Catalog,
  ) {}

  table(uid: string): string {
    return this.db.metadata.get(uid).tableName;
  }

  column(uid: string, name: string): string | undefined {
    return this.attribute(uid, name)?.columnName;
  }

  /** `undefined` for scalars, and for an inverse side whose owning side does not exist. */
  storage(field: Field): Storage | undefined {
    if (!this.storages.has(field)) this.storages.set(field, this.locate(field));
    return this.storages.get(field);
  }

  private attribute(uid: string, name: string): StoredAttribute | undefined {
    return this.db.metadata.get(uid).attributes[name] as StoredAttribute | undefined;
  }

  private locate(field: Field): Storage | undefined {
    const attribute = this.attribute(field.owner, field.name);
    if (!attribute || field.kind === 'scalar') return undefined;
    const { target, morphBy } = attribute;
    if (target && morphBy) return this.locateMorphInverse(field, target, morphBy);
    const storage = this.locateOwn(field.owner, attribute);
    // A file's `related` has no order of its own: the column holds each user's order of its files.
    const unordered = field.owner === FILE_UID && field.name === 'related';
    return storage && unordered ? { ...storage, orderColumn: undefined } : storage;
  }

  private locateOwn(owner: string, attribute: StoredAttribute): Storage | undefined {
    const { joinTable, joinColumn, morphColumn, mappedBy, inversedBy, target } = attribute;
    const side = mappedBy ? 'inverse' : 'owning';
    const exclusive =
      attribute.relation === 'morphToMany' ||
      (Boolean(mappedBy ?? inversedBy) && Boolean(attribute.relation?.startsWith('oneTo')));
    if (joinTable) {
      const to = joinTable.inverseJoinColumn ?? joinTable.morphColumn?.idColumn;
      if (!to) return undefined;
      return {
        table: joinTable.name,
        from: joinTable.joinColumn.name,
        to: to.name,
        targetKey: to.referencedColumn ?? 'id',
        where: joinTable.on ?? {},
        typeColumn: joinTable.morphColumn?.typeColumn.name,
        orderColumn: Object.keys(joinTable.orderBy ?? {})[0],
        relation: joinTable.name,
        side,
        exclusive,
        ignoresEmptyLists: true,
      };
    }
    const table = this.table(owner);
    const inRow = { table, from: 'id', where: {}, side, exclusive } as const;
    if (morphColumn) {
      const to = morphColumn.idColumn.name;
      const typeColumn = morphColumn.typeColumn.name;
      return { ...inRow, to, targetKey: 'id', typeColumn, relation: `${table}.${to}` };
    }
    if (!joinColumn || !target) return undefined;
    const { name: to, referencedColumn: targetKey = 'id' } = joinColumn;
    return attribute.owner
      ? { ...inRow, to, targetKey, relation: `${table}.${to}`, dataKey: to }
      : { ...inRow, to, targetKey, relation: `${this.table(target)}.${targetKey}` };
  }

  private locateMorphInverse(field: Field, target: string, morphBy: string): Storage | undefined {
    const attribute = this.attribute(target, morphBy);
    const owning = attribute && this.locateOwn(target, attribute);
    if (!owning?.typeColumn) return undefined;
    const inLinkTable = attribute?.joinTable !== undefined;
    return {
      table: owning.table,
      from: owning.to,
      to: owning.from,
      targetKey: 'id',
      where: {
        ...owning.where,
        [owning.typeColumn]: field.owner,
        ...(inLinkTable && { field: field.name }),
      },
      orderColumn: owning.orderColumn,
      relation: owning.relation,
      side: 'inverse',
      exclusive: !inLinkTable,
    };
  }
}
