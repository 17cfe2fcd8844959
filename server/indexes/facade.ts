import { countAfter } from '../journal/journal';
import { messageOf } from '../store/input/describe';
import * as is from '../store/input/expectations';
import { IndexNotReadyError } from './errors';
import { exportRecords } from './queries/export';
import { find } from './queries/find';
import { ask } from './queries/selection';
import { aggregate, count, facets } from './queries/summaries';
import { resendParcel } from './tracking/feeds';
import type { Index, IndexStatus } from './types';
import type { Keeper } from './upkeep/keeper';
import { verify } from './upkeep/verify';

const JOB = {
  signal: { expected: 'an AbortSignal', accepts: (signal: unknown) => 'aborted' in Object(signal) },
  onProgress: is.callback,
};
const GET = is.group({
  locale: is.either(is.text, is.nothing),
});
const VERIFY = is.group({ ...JOB, repair: is.flag });
const REBUILD = is.group({ ...JOB, everywhere: is.flag });
const PAGE = is.group({ offset: is.wholeNumber(0), limit: is.wholeNumber(1) });

export interface Host {
  defaultLocale(): Promise<string>;
  /** Runs work that waits for the background, which a transaction must not do. */
  outside<T>(method: string, work: () => Promise<T>): Promise<T>;
  remove(): Promise<void>;
}

export function facadeOf(keeper: Keeper, host: Host): Index {
  const { blueprint, relay } = keeper.context;
  const { name, localized } = blueprint;
  const locale = async (): Promise<string> => (localized ? host.defaultLocale() : '');
  return {
    name,
    async get(documentId, options = {}) {
      is.checkArgument('The documentId', is.anyText, documentId);
      is.checkOptions(GET, options);
      const key = [documentId, localized ? (options.locale ?? (await locale())) : ''];
      return ask(keeper, ({ records }) => records.getByKey(key)?.record ?? null);
    },
    find: async (query = {}) => find(keeper, query, await locale()),
    count: async (query = {}) => count(keeper, query, await locale()),
    facets: async (fields, query = {}) => facets(keeper, fields, query, await locale()),
    aggregate: async (query = {}) => aggregate(keeper, query, await locale()),
    export: (query = {}) => exportRecords(keeper, query),
    verify: (options = {}) =>
      host.outside('verify', () => {
        is.checkOptions(VERIFY, options);
        return verify(keeper, options);
      }),
    rebuild: (options = {}) =>
      host.outside('rebuild', async () => {
        is.checkOptions(REBUILD, options);
        keeper.stopped.throwIfAborted();
        keeper.refuseIfPaused();
        await keeper.rebuild(options);
      }),
    cancelRebuild: () => keeper.builder.cancel(),
    resend: () =>
      host.outside('resend', async () => {
        if (!blueprint.sink) throw new Error(`The index "${name}" has no sink.`);
        await relay.announce([resendParcel(name)]);
      }),
    status: () => host.outside('status', () => statusOf(keeper)),
    failures: (options = {}) =>
      Promise.resolve().then(() => {
        is.checkOptions(PAGE, options);
        const query = { sort: 'key', pagination: { limit: 100, ...options } };
        const { results } = ask(keeper, ({ failures }) => failures.find(query));
        return results.map(({ documentId, locale: code, error }) => ({
          documentId,
          locale: code,
          error,
        }));
      }),
    remove: () => host.outside('remove', () => host.remove()),
  };
}

async function statusOf(keeper: Keeper): Promise<IndexStatus> {
  const { blueprint, relay } = keeper.context;
  let error = keeper.worker.error ?? keeper.builder.worker.error;
  let sizes = { records: 0, failed: 0, bytes: 0 };
  try {
    sizes = keeper.read(({ records, failures, bytes }) => {
      return { records: records.countAll(), failed: failures.countAll(), bytes };
    });
  } catch (thrown) {
    if (!(thrown instanceof IndexNotReadyError)) error = thrown;
  }
  const state = keeper.copy?.state;
  const dateOf = (time: number | null | undefined): Date | null => (time ? new Date(time) : null);
  return {
    name: blueprint.name,
    source: blueprint.reading.source,
    ready: state !== undefined,
    outdated: state !== undefined && keeper.needsBuild,
    ...sizes,
    progress: keeper.builder.progress,
    builtAt: dateOf(state?.builtAt),
    verifiedAt: dateOf(state?.verifiedAt),
    error: error === undefined ? null : messageOf(error),
    lag: state ? await countAfter(relay.access, state.cursor) : 0,
  };
}
