import { renameSync, rmSync, statSync } from 'node:fs';
import { intersection, isEqual, uniq } from 'lodash';
import type { Cursor } from '../../journal/journal';
import { JsonTableError, ValidationError } from '../../store/error';
import type { JsonDocument } from '../../store/json-document';
import { JsonTable } from '../../store/json-table';
import { JsonTableDb } from '../../store/json-table-db';
import type { Entry } from '../../store/types/entries';
import type { JsonTableOptions } from '../../store/types/options';
import type { Blueprint } from '../blueprint';
import { keyText, type Outcome } from '../outcome';
import type { FailedEntry, RecordKey } from '../types';
import { isDamage } from './damage';
import { isPortable, RECORDS, type StoredRecord } from './record-table';

/** Nobody else writes these files, so a lock is a fault that must not hold the event loop. */
const OPTIONS = { timeout: 20 };

export interface CopyState {
  readonly signature: string;
  /** The type and status that it holds. */
  readonly subject: string;
  /** It is of no use once one of these attributes has become private. */
  readonly publicFields: readonly string[];
  /** The table's options, if JSON can hold them. */
  readonly table: JsonTableOptions | null;
  /** It has all changes up to here. */
  readonly cursor: Cursor;
  /** Whether any record depends on a row id. */
  readonly readsIds: boolean;
  /** Whether the journal has said that it missed changes. */
  readonly mustRebuild: boolean;
  readonly builtAt: number | null;
  readonly verifiedAt: number | null;
}

const subjectOf = ({ reading }: Blueprint): string => `${reading.source} ${reading.status}`;

function mayAnswerFor({ subject, publicFields }: CopyState, blueprint: Blueprint): boolean {
  return (
    subject === subjectOf(blueprint) &&
    intersection(publicFields, blueprint.privateFields).length === 0
  );
}

export function removeFile(file: string): void {
  for (const suffix of ['', '-wal', '-shm']) rmSync(file + suffix, { force: true });
}

/** One file with all records of an index, and its place in the journal. */
export class Copy {
  readonly records: JsonTable<StoredRecord>;
  readonly failures: JsonTable<FailedEntry & { key: string }>;
  private idWasRead = false;

  static create(file: string, blueprint: Blueprint, cursor: Cursor): Copy {
    removeFile(file);
    const { signature, table, readsIds, publicFields } = blueprint;
    const state = {
      signature,
      subject: subjectOf(blueprint),
      publicFields,
      table: isPortable(table) ? table : null,
      cursor,
      readsIds,
    };
    const store = JsonTableDb.open(file, OPTIONS);
    try {
      const copy = new Copy(store, table, {
        ...state,
        mustRebuild: false,
        builtAt: null,
        verifiedAt: null,
      });
      copy.save({});
      return copy;
    } catch (error) {
      store.close();
      throw error;
    }
  }

  /** Opens a file that is known to be sound, and whose options are portable. */
  static resume(file: string): Copy {
    const store = JsonTableDb.open(file, OPTIONS);
    const state = stateIn(store).get() as CopyState;
    return new Copy(store, state.table ?? {}, state);
  }

  /** @returns `undefined` if the file is missing, damaged, or of no use to this definition. */
  static open(
    file: string,
    blueprint: Blueprint,
    mode: 'check' | 'trust' | 'guest',
  ): Copy | undefined {
    if (!statSync(file, { throwIfNoEntry: false })) return undefined;
    let store: JsonTableDb | undefined;
    try {
      store = JsonTableDb.open(file, mode === 'guest' ? { readonly: true } : OPTIONS);
      const { db } = store;
      const isSound = mode !== 'check' || db.pragma('quick_check(1)', { simple: true }) === 'ok';
      const state = isSound ? (stateIn(store).get() as CopyState) : undefined;
      if (state?.builtAt && mayAnswerFor(state, blueprint)) {
        // A copy of an earlier definition keeps answering, as long as no index of it must be rebuilt.
        const fits = (options: JsonTableOptions): boolean =>
          new JsonTable(db, RECORDS, options).planInit().length === 0;
        const table = [blueprint.table, state.table ?? blueprint.table].find(fits);
        if (table) return new Copy(store, table, state);
      }
    } catch (error) {
      const isOtherFormat = error instanceof JsonTableError && error.cause === undefined;
      if (!isDamage(error) && !isOtherFormat) {
        store?.close();
        throw error;
      }
    }
    store?.close();
    return undefined;
  }

  /** A text that changes while another process writes these files. */
  static signsOfLife(files: readonly string[]): string {
    const parts = files.flatMap((file) => [file, `${file}-wal`]);
    return parts.map((part) => statSync(part, { throwIfNoEntry: false })?.mtimeMs).join();
  }

  private constructor(
    private readonly store: JsonTableDb,
    table: JsonTableOptions,
    public state: CopyState,
  ) {
    this.records = store.createAndInitJsonTable<StoredRecord>(RECORDS, table as object);
    this.failures = store.createAndInitJsonTable('failures', { key: 'key' });
  }

  /** Set while no record has depended on a row id. */
  get onIdRead(): (() => void) | undefined {
    return this.readsIds ? undefined : () => (this.idWasRead = true);
  }

  get readsIds(): boolean {
    return this.state.readsIds || this.idWasRead;
  }

  get file(): string {
    return this.store.db.name;
  }

  /** How a thread finds it. */
  get address(): { file: string; mark: string } {
    return { file: this.file, mark: this.state.cursor.mark };
  }

  get bytes(): number {
    const pragma = (name: string): number => this.store.db.pragma(name, { simple: true }) as number;
    return pragma('page_count') * pragma('page_size');
  }

  /** By `keyText`. */
  recordsOf(keys: readonly RecordKey[]): Map<string, Entry<StoredRecord>> {
    const filters = { 'record.documentId': uniq(keys.map(({ documentId }) => documentId)) };
    return new Map(
      this.records.find({ filters }).results.map((entry) => [keyText(entry.record), entry]),
    );
  }

  /** Writes what differs, in one transaction. */
  apply(outcomes: readonly Outcome[]): void {
    this.write(outcomes, this.recordsOf(outcomes.map(({ key }) => key)));
  }

  /** Like `apply`, and faster if the records are new. */
  add(outcomes: readonly Outcome[]): void {
    if (!outcomes.every(({ record }) => record)) return this.apply(outcomes);
    try {
      this.write(outcomes, new Map());
    } catch (error) {
      // An entry that is republished during a scan comes again, under its new row id.
      if (!(error instanceof ValidationError && error.code === 'duplicate')) throw error;
      this.apply(outcomes);
    }
  }

  private write(
    outcomes: readonly Outcome[],
    present: ReadonlyMap<string, Entry<StoredRecord>>,
  ): void {
    const [created, updated, removed]: [StoredRecord[], Entry<StoredRecord>[], number[]] = [
      [],
      [],
      [],
    ];
    for (const { key, record } of outcomes) {
      const entry = present.size > 0 ? present.get(keyText(key)) : undefined;
      if (!entry) {
        if (record) created.push({ record, locale: key.locale ?? '' });
      } else if (!record) removed.push(entry.id);
      else if (JSON.stringify(entry.record) !== JSON.stringify(record))
        updated.push({ ...entry, record });
    }
    this.store.runInTransaction(() => {
      if (created.length > 0) this.records.create(created);
      if (updated.length > 0) this.records.update(updated);
      if (removed.length > 0) this.records.deleteById(removed);
      this.noteFailures(outcomes);
      if (this.readsIds !== this.state.readsIds) stateIn(this.store).update({ readsIds: true });
    });
    this.state = { ...this.state, readsIds: this.readsIds };
  }

  save(changes: Partial<CopyState>): void {
    const state = { ...this.state, ...changes };
    if (state.builtAt && isEqual(state, this.state)) return;
    stateIn(this.store).set(JSON.parse(JSON.stringify(state)) as object);
    this.state = state;
  }

  /** For a copy that is thrown away if the process dies. */
  hurry(): void {
    this.store.db.exec(
      'PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY',
    );
  }

  /** Syncs what has been written, which the next commit of any connection might otherwise wait for. */
  checkpoint(): void {
    this.store.db.pragma('wal_checkpoint(PASSIVE)');
  }

  close(): void {
    this.store.close();
  }

  /** Takes the place of another file, which must be closed. A crash leaves the one or the other. */
  moveTo(file: string): void {
    this.close();
    for (const suffix of ['-wal', '-shm']) rmSync(file + suffix, { force: true });
    renameSync(this.file, file);
  }

  private noteFailures(outcomes: readonly Outcome[]): void {
    const { failures } = this;
    if (failures.findOne()) {
      failures.deleteWhere({ filters: { key: outcomes.map(({ key }) => keyText(key)) } });
    }
    const failed = outcomes.flatMap(({ key, error }) =>
      error === undefined ? [] : [{ ...key, key: keyText(key), error }],
    );
    if (failed.length > 0) failures.create(failed);
  }
}

function stateIn(store: JsonTableDb): JsonDocument<object> {
  return store.document<object>('state', {});
}
