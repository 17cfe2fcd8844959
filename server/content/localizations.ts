import type { Values } from './entry';
import type { Database } from './tables';

export const LOCALIZATIONS = 'localizations';

interface Population {
  readonly results: readonly Values[];
  readonly populateValue: { readonly orderBy?: unknown };
}

interface Attribute {
  readonly joinColumn?: { on?: (population: Population) => object };
}

/**
 * Strapi leaves every row of a query out of the `localizations` of all its rows, so an entry loses
 * the locales that are read with it. While `isOn`, each row lacks only itself.
 */
export function separateLocalizations(db: Database, isOn: () => boolean): void {
  for (const { attributes } of db.metadata.values()) {
    const join = (attributes[LOCALIZATIONS] as Attribute | undefined)?.joinColumn;
    const together = join?.on;
    if (!together) continue;
    join.on = (population) => {
      if (!isOn()) return together(population);
      for (const row of population.results) leaveOutSelf(row, population);
      return {};
    };
  }
}

/** Strapi assigns the list right after its query. */
function leaveOutSelf(row: Values, { populateValue }: Population): void {
  Object.defineProperty(row, LOCALIZATIONS, {
    configurable: true,
    set(versions: Values[]) {
      const others = versions.filter(({ id }) => id !== row.id);
      // Without a sort the order would be the query plan's, which changes with the number of rows.
      if (!populateValue.orderBy) others.sort((a, b) => Number(a.id) - Number(b.id));
      delete row[LOCALIZATIONS];
      row[LOCALIZATIONS] = others;
    },
  });
}
