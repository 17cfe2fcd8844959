import type { Readable } from 'node:stream';
import { castArray } from 'lodash';
import type { Defined } from '../../indexes/indexes';
import type { RecordKey } from '../../indexes/types';
import { validateBody, validateQuery } from '../../rules/requests';
import * as v from '../../validate';
import { cancelJob, jobOf, startJob } from './jobs';
import { PAGE, PAGE_SIZE, type AdminRequest } from './request';
import type { EntryLink, FailureView, IndexView, JobView, Page, RecordView } from './responses';

const LISTED_FAILURES = 50;

export function listIndexes(request: AdminRequest): Promise<IndexView[]> {
  return Promise.all(request.indexes.all.map((defined) => viewOf(request, defined)));
}

/** For a route that has an index's name in its path. */
function onIndex<T>(handle: (request: AdminRequest, defined: Defined) => Promise<T> | T) {
  return async (request: AdminRequest): Promise<T | undefined> => {
    const defined = request.indexes.find(request.ctx.params.name ?? '');
    return defined ? handle(request, defined) : void request.ctx.notFound();
  };
}

/** The same, for one that shows content. */
function onRecords<T>(
  handle: (request: AdminRequest, defined: Defined, locale: '*' | string[]) => Promise<T> | T,
): ReturnType<typeof onIndex<T | undefined>> {
  return onIndex(async (request, defined) => {
    const locales = await request.viewer.localesOf(defined.blueprint);
    if (locales.length > 0) return handle(request, defined, locales);
    return void request.ctx.forbidden(
      'You may not read all the content that this index is made of.',
    );
  });
}

export const start = onIndex(async (request, defined) => {
  const { kind } = await validateBody(
    request.ctx,
    v.object({ kind: v.oneOf(['verify', 'repair', 'rebuild'] as const) }),
  );
  if (startJob(defined.index, kind)) return viewOf(request, defined);
  return void request.ctx.conflict('Another job on this index is still running.');
});

export const cancel = onIndex((request, defined) => {
  cancelJob(defined.index);
  return viewOf(request, defined);
});

export const records = onRecords(async (request, defined, locale): Promise<Page<RecordView>> => {
  const { search, page } = await validateQuery(
    request.ctx,
    v.object({ search: v.optional(v.string()), page: PAGE }),
  );
  const { results, pagination } = await defined.index.find({
    search,
    locale,
    pagination: { page, pageSize: PAGE_SIZE },
  });
  const linkOf = await linker(request, defined, results);
  return {
    results: results.map((record) => ({ entry: linkOf(record), record })),
    total: pagination.total ?? 0,
  };
});

export const failures = onRecords(async (request, defined, locales): Promise<FailureView[]> => {
  // A key starts with its locale.
  const filters =
    locales === '*' ? {} : { $or: locales.map((code) => ({ key: { $startsWith: `${code} ` } })) };
  const query = { filters, sort: 'key', pagination: { limit: LISTED_FAILURES } };
  const visible = defined.keeper.read((copy) => copy.failures.find(query).results);
  const linkOf = await linker(request, defined, visible);
  return visible.map((failure) => ({ entry: linkOf(failure), error: failure.error }));
});

export const download = onRecords(({ ctx }, { index }, locale): Readable => {
  const stream = index.export({ locale });
  ctx.attachment(`${index.name}.ndjson`);
  ctx.type = 'application/x-ndjson';
  return stream;
});

async function viewOf(
  { viewer }: AdminRequest,
  { index, blueprint, keeper }: Defined,
): Promise<IndexView> {
  const {
    name,
    source,
    ready,
    outdated,
    records: count,
    failed,
    bytes,
    lag,
    error,
    progress,
  } = await index.status();
  const job = jobOf(index);
  const automatic: JobView | null = progress && {
    kind: 'rebuild',
    state: 'running',
    progress,
    drift: null,
    error: null,
  };
  return {
    name,
    type: viewer.labelOf(source),
    ready,
    outdated,
    paused: keeper.isPaused,
    searchable: castArray(blueprint.table.search ?? []).length > 0,
    readable: (await viewer.localesOf(blueprint)).length > 0,
    records: count,
    failed,
    bytes,
    lag,
    error,
    job: job?.state === 'running' ? job : (automatic ?? job),
  };
}

async function linker(
  { viewer }: AdminRequest,
  { blueprint }: Defined,
  keys: readonly RecordKey[],
): Promise<(key: RecordKey) => EntryLink> {
  const { source: uid, status } = blueprint.reading;
  const targetOf = ({ documentId, locale }: RecordKey): EntryLink & { id: number } => {
    return { uid, id: 0, documentId, locale, status, title: null, href: null };
  };
  const look = await viewer.look(keys.map(targetOf));
  return (key) => look(targetOf(key))?.link ?? targetOf(key);
}
