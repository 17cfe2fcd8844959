import type { Core } from '@strapi/strapi';
import { CollectionChangedHook, ripple, type ChangeEvent } from 'strapi-plugin-ripple';
import { FILM_INDEX, type FilmCard } from './film-index';
import { DISTRIBUTOR, MOVIE, PERSON } from './uids';

interface Rename {
  uid: typeof PERSON | typeof DISTRIBUTOR;
  documentId: string;
  name: string;
}

interface Film {
  title: string | null;
  year: number | null;
}

const PATHS = ['', 'directors', 'releases.distributor'];
const LISTED = 20;

/** Renames a distributor and a director, prints what Ripple reports, and restores them. */
export async function runDemo(strapi: Core.Strapi): Promise<void> {
  // A run that was killed halfway has left the name to restore.
  const undo = strapi.store({ type: 'playground', name: 'demo', key: 'undo' });
  const restore = async (): Promise<void> => {
    const original = (await undo.get({})) as Rename | null;
    if (original) await rename(strapi, original);
    await undo.delete({});
  };
  await restore();
  await ripple(strapi).settled();

  const subjects = [
    [DISTRIBUTOR, 'distributor', 'Orion Pictures'],
    [PERSON, 'director', 'Ridley Scott'],
  ] as const;
  for (const [uid, noun, preferred] of subjects) {
    const documents = strapi.documents(uid);
    const subject =
      (await documents.findFirst({ filters: { name: preferred } })) ??
      (await documents.findFirst());
    if (!subject) {
      console.log(`\nThere is no ${noun} left to rename.`);
      continue;
    }
    const original: Rename = { uid, documentId: subject.documentId, name: subject.name as string };
    await undo.set({ value: original });
    console.log(`\nRenaming the ${noun} "${original.name}"`);
    const events = await eventsOf(strapi, () =>
      rename(strapi, { ...original, name: `${original.name} II` }),
    );
    for (const event of events) await print(strapi, event);
    if (events.length === 0) console.log('  No film is affected.');
    await printSearch(strapi, `${original.name} II`);
    await restore();
    console.log(`  Restored "${original.name}".`);
  }
}

async function rename(strapi: Core.Strapi, { uid, documentId, name }: Rename): Promise<void> {
  // Without generated types, Strapi knows no attribute by name.
  const data: object = { name };
  await strapi.documents(uid).update({ documentId, data });
}

async function eventsOf(strapi: Core.Strapi, write: () => Promise<void>): Promise<ChangeEvent[]> {
  const events: ChangeEvent[] = [];
  const listener = (event: ChangeEvent): unknown => events.push(event);
  const hook = new CollectionChangedHook({ status: 'published', causedBy: { includeDiffs: true } });
  hook.register(MOVIE, PATHS, listener);
  await write();
  await ripple(strapi).settled();
  hook.unregister(MOVIE, PATHS, listener);
  // The rename first, then what the slug listener made of it.
  return events.sort((a, b) => b.causedBy.relationPath.length - a.causedBy.relationPath.length);
}

async function printSearch(strapi: Core.Strapi, search: string): Promise<void> {
  const films = ripple(strapi).getIndex<FilmCard>(FILM_INDEX);
  const { genre } = await films.facets(['genre'], { search, limit: 3 });
  const genres = genre.map(({ value, count }) => `${value} ${count}`).join(', ');
  console.log(
    `  the index now finds ${await films.count({ search })} films for "${search}": ${genres}`,
  );
}

async function print(strapi: Core.Strapi, { idsAffected, causedBy }: ChangeEvent): Promise<void> {
  const diffs = (causedBy.diffs ?? [])
    .flat()
    .map(
      ({ path, before, after }) =>
        `${path.join('.')}: ${JSON.stringify(before)} -> ${JSON.stringify(after)}`,
    );
  if (causedBy.relationPath === '') return console.log(`  then ${diffs.join(', ')}`);

  console.log(`  ${diffs.join(', ')}`);
  console.log(
    `  affects ${idsAffected.length} published films through "${causedBy.relationPath}":`,
  );
  const where = { id: idsAffected.slice(0, LISTED) };
  const films = (await strapi.db.query(MOVIE).findMany({ where, orderBy: 'year' })) as Film[];
  for (const { title, year } of films) console.log(`    ${title ?? '(no title)'} (${year})`);
  if (idsAffected.length > LISTED) console.log(`    and ${idsAffected.length - LISTED} more`);
}
