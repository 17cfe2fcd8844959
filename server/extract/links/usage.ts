import type { Status } from '../../content/entry';
import { contentTypeNamed, type Catalog, type Field } from '../../content/model';
import { findNameFault } from '../../content/named-fields';
import type { IndexDefinition } from '../../indexes/types';
import { valuesAt } from '../../store/json/paths';
import { normalUrl } from '../net/urls';

/** An index per status, of the URLs that each entry has in the field. */
export function usageDefinitions(
  catalog: Catalog,
  source: string,
  field: string,
): [Status, IndexDefinition][] {
  const { draftAndPublish } = contentTypeNamed(catalog, source);
  const fault = findNameFault(catalog, [source], field, ({ kind }) => kind !== 'link');
  if (fault) throw new Error(`Cannot watch the field "${field}": ${fault}`);
  const segments = field.split('.');
  const reading = readingOf(catalog, source, segments);
  if (!reading) throw new Error(`The field "${field}" does not hold text.`);
  const map = (entry: object): { urls: string[] } | null => {
    const urls = valuesAt(entry, segments)
      .map((value) => normalUrl(String(value)))
      .filter(Boolean);
    return urls.length > 0 ? { urls } : null;
  };
  const statuses: Status[] = draftAndPublish ? ['draft', 'published'] : ['published'];
  return statuses.map((status) => [
    status,
    {
      source,
      status,
      ...reading,
      map,
      fieldIndexes: { field: 'urls', array: true },
    } as IndexDefinition,
  ]);
}

/** The least `fields` and `populate` that read a dotted name. */
function readingOf(
  catalog: Catalog,
  uid: string,
  [name = '', ...rest]: readonly string[],
): object | undefined {
  const field = catalog.model(uid).fields.get(name);
  if (!field) return undefined;
  if (rest.length === 0) return isText(field) ? { fields: [name] } : undefined;
  const parts = field.targets.flatMap((target) => {
    const inner = readingOf(catalog, target, rest);
    return inner ? [[target, inner] as const] : [];
  });
  if (!parts[0]) return undefined;
  return {
    fields: [],
    populate: { [name]: field.polymorphic ? { on: Object.fromEntries(parts) } : parts[0][1] },
  };
}

function isText({ type }: Field): boolean {
  return type === 'string' || type === 'text';
}
