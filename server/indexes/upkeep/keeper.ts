import { existsSync } from 'node:fs';
import type { Follower } from '../../changes/relay/relay';
import type { Cursor } from '../../journal/journal';
import { idOf } from '../../journal/names';
import { Worker } from '../../journal/worker';
import { ValidationError } from '../../store/error';
import { messageOf } from '../../store/input/describe';
import { IndexNotReadyError } from '../errors';
import { keyOf } from '../outcome';
import { recordChunks } from '../storage/chunks';
import { Copy, removeFile } from '../storage/copy';
import { isDamage } from '../storage/damage';
import type { Slot } from '../storage/slot';
import { resendParcel, sinkParcel } from '../tracking/feeds';
import { touchesOfKeys } from '../tracking/touches';
import type { JobOptions, RecordKey } from '../types';
import { Builder, type Target } from './builder';
import type { IndexContext } from './context';
import { differingKeys } from './difference';
import { follow } from './follow';

/** Keeps this instance's live copy of one index right, and has it replaced when it cannot. */
export class Keeper implements Follower, Target {
  readonly builder: Builder;
  readonly worker: Worker;
  readonly stopped: AbortSignal;
  private readonly stopping = new AbortController();
  protected live: Copy | undefined;
  private isOpened = false;

  constructor(
    readonly context: IndexContext,
    private readonly slot: Slot,
  ) {
    const job = `Refreshing the index "${context.blueprint.name}"`;
    this.worker = new Worker(job, context.relay, () => this.pass());
    this.builder = new Builder(context, this);
    this.stopped = this.stopping.signal;
  }

  /** The live copy, if it has been opened. */
  get copy(): Copy | undefined {
    return this.live;
  }

  get needsBuild(): boolean {
    const state = this.live?.state;
    return !state || state.mustRebuild || state.signature !== this.context.blueprint.signature;
  }

  get isPaused(): boolean {
    return this.context.relay.isPaused(idOf('index', this.context.blueprint.name));
  }

  private get whyNoBuild(): string | undefined {
    if (this.isPaused) return 'it is paused';
    return this.builder.isCancelled ? 'its build was cancelled' : undefined;
  }

  refuseIfPaused(): void {
    if (!this.isPaused) return;
    const { name } = this.context.blueprint;
    throw new Error(`The index "${name}" is paused. Resume it first, on the settings page.`);
  }

  /** @throws {IndexNotReadyError} Also if `work` finds the file damaged. */
  read<T>(work: (copy: Copy) => T): T {
    const { name } = this.context.blueprint;
    if (this.stopped.aborted) throw new Error(`The index "${name}" has been removed or shut down.`);
    const copy = this.open();
    if (!copy) throw new IndexNotReadyError(name, { reason: this.whyNoBuild });
    try {
      return work(copy);
    } catch (cause) {
      const isNewField =
        this.needsBuild && cause instanceof ValidationError && cause.code === 'unknown_field';
      if (!isDamage(cause) && !isNewField) throw cause;
      if (!isNewField) this.discard(copy, `its file is damaged (${messageOf(cause)})`);
      throw new IndexNotReadyError(name, { cause });
    }
  }

  wake(head: Cursor | undefined): void {
    if (this.needsBuild || this.live?.state.cursor.mark !== head?.mark) this.worker.wake();
  }

  settle(): Promise<void> {
    return this.catchUp().catch((cause: unknown) => {
      const { name } = this.context.blueprint;
      throw new Error(`The index "${name}" cannot catch up: ${messageOf(cause)}`, { cause });
    });
  }

  private async catchUp(): Promise<void> {
    await this.worker.flush();
    while (
      this.needsBuild &&
      !this.builder.isCancelled &&
      !this.isPaused &&
      !this.stopped.aborted
    ) {
      await this.builder.worker.flush();
    }
  }

  async rebuild(options: JobOptions & { everywhere?: boolean }): Promise<void> {
    const { blueprint, relay } = this.context;
    if (options.everywhere) {
      await relay.announce([{ type: 'restart', feed: blueprint.feed, except: relay.instance }]);
    }
    await this.builder.request(options);
  }

  noteVerified(): Promise<void> {
    return this.worker.inTurn(() => this.read((copy) => copy.save({ verifiedAt: Date.now() })));
  }

  fileOf(kind: 'live' | 'next'): string {
    return this.slot.fileOf(this.context.blueprint.name, kind);
  }

  /** What a rebuild mends is wrong in the sink too. After a change of definition, all is sent anyway. */
  async beforeSwap(copy: Copy): Promise<void> {
    const { blueprint } = this.context;
    if (!blueprint.sink || this.live?.state.signature !== blueprint.signature) return;
    for await (const keys of differingKeys(this, { read: (work) => work(copy) }))
      await this.sendToSink(keys);
  }

  swap(copy: Copy, catchUp: () => Promise<void>): Promise<void> {
    return this.worker.inTurn(async () => {
      await catchUp();
      copy.save({ builtAt: Date.now() });
      // All in one tick, so no reader finds the index between two copies.
      this.close();
      copy.moveTo(this.fileOf('live'));
      this.open('trust');
    });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.builder.cancel(new Error('The index has been removed or shut down.'));
    await Promise.all([this.worker.stop(), this.builder.worker.stop()]);
    this.close();
  }

  close(): void {
    this.live?.close();
    [this.live, this.isOpened] = [undefined, false];
  }

  deleteFile(): void {
    removeFile(this.fileOf('live'));
  }

  protected open(mode: 'check' | 'trust' = 'check'): Copy | undefined {
    if (this.isOpened) return this.live;
    const file = this.fileOf('live');
    this.live = Copy.open(file, this.context.blueprint, mode);
    this.isOpened = true;
    if (!this.live && existsSync(file))
      this.warnOfBuild('its file is damaged, or cannot serve this definition');
    return this.live;
  }

  private async pass(): Promise<void> {
    const copy = this.open();
    if (this.isPaused) return;
    try {
      if (copy && !(await follow(this.context, copy, this.stopped))) {
        await this.mendSink();
        this.discard(
          copy,
          "the journal does not reach back to it, or Strapi's database was replaced",
        );
      }
    } catch (error) {
      // An earlier definition's table may refuse a record of this one.
      if (copy && (isDamage(error) || error instanceof ValidationError))
        this.discard(copy, messageOf(error));
      else if (copy === this.live) {
        if (!this.stopped.aborted && this.needsBuild) this.builder.worker.wake();
        throw error;
      }
    }
    if (this.needsBuild) this.builder.worker.wake();
    else this.builder.isCancelled = false;
  }

  /** The sink may have missed what the copy has. Only the copy knows of entries that are gone. */
  private async mendSink(): Promise<void> {
    const { blueprint, reader, relay } = this.context;
    if (!blueprint.sink) return;
    for (const records of recordChunks(this))
      await this.sendToSink(await reader.absent(records.map(keyOf)));
    await relay.announce([resendParcel(blueprint.name)]);
  }

  private async sendToSink(keys: readonly RecordKey[]): Promise<void> {
    const { blueprint, relay } = this.context;
    if (keys.length === 0) return;
    const touches = touchesOfKeys(blueprint, keys);
    await relay.announce(touches.map((touch) => sinkParcel(blueprint.name, touch)));
  }

  protected discard(copy: Copy, reason: string): void {
    if (copy !== this.live) return;
    this.warnOfBuild(reason);
    copy.close();
    this.live = undefined;
    this.builder.isCancelled = false;
    this.builder.worker.wake();
    this.deleteFile();
  }

  private warnOfBuild(reason: string): void {
    this.context.warn(`The index "${this.context.blueprint.name}" is built again: ${reason}.`);
  }
}
