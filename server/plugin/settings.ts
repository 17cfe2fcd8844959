import type { Core } from '@strapi/strapi';
import { omitBy, pick, xor } from 'lodash';
import type { Relay } from '../changes/relay/relay';
import type { Transaction } from '../content/sql';
import { Access } from '../journal/access';
import { lock } from '../journal/leases';
import { JOURNAL } from '../journal/tables';
import type { Tuning } from '../journal/tuning';
import * as v from '../validate';
import { LIVE_RANGES } from './config';

const CONTAINER_KEY = 'ripple.settings';

export type LiveSettings = Pick<Tuning, keyof typeof LIVE_RANGES>;

const LIVE = Object.keys(LIVE_RANGES) as (keyof LiveSettings)[];

const inRange = (
  label: string,
  name: keyof LiveSettings,
  ...steps: v.Step<number>[]
): v.Schema<number> => {
  const [min, max] = LIVE_RANGES[name];
  return v.label(label, v.pipe(v.number(), v.min(min), v.max(max), ...(steps as [])));
};

export const SETTINGS_FORM = v.object(
  {
    retentionDays: inRange('The retention', 'retentionDays'),
    maxAttempts: inRange('The number of attempts', 'maxAttempts', v.integer()),
    verifyEveryMinutes: inRange('The interval', 'verifyEveryMinutes'),
  },
  { unknownKeys: 'reject' },
);

/** The settings that can change at run time. They are in Strapi's core store, which all instances read. */
export class Settings {
  readonly defaults: LiveSettings;

  static install(strapi: Core.Strapi, relay: Relay): Settings {
    const settings = new Settings(strapi, relay);
    strapi.add(CONTAINER_KEY, settings);
    relay.onSync.push(() => settings.load());
    return settings;
  }

  static of(strapi: Core.Strapi): Settings {
    return strapi.get<Settings>(CONTAINER_KEY);
  }

  private constructor(
    private readonly strapi: Core.Strapi,
    private readonly relay: Relay,
  ) {
    this.defaults = pick(relay.tuning, LIVE);
  }

  get values(): LiveSettings {
    return pick(this.relay.tuning, LIVE);
  }

  async load(): Promise<void> {
    const overrides = await this.read<Partial<LiveSettings>>('settings');
    Object.assign(this.relay.tuning, this.defaults, pick(overrides, LIVE));
    this.relay.paused = new Set(await this.read<string[]>('paused'));
  }

  /** Stores only what differs from the defaults, so that a change to `config/plugins` still shows. */
  async save(values: LiveSettings): Promise<void> {
    const isDefault = (value: number, name: string): boolean =>
      this.defaults[name as keyof LiveSettings] === value;
    await this.write('settings', omitBy(values, isDefault));
    await this.apply();
  }

  /** @param name `index:`, `sink:` or `listener:`, and a name. */
  async setPaused(name: string, isPaused: boolean): Promise<void> {
    const { db } = this.strapi;
    await db.transaction(async ({ trx }: { trx: Transaction }) => {
      // Two changes at once must not undo each other.
      await lock(new Access(db, trx), JOURNAL);
      const paused = (await this.read<string[]>('paused')) ?? [];
      if (paused.includes(name) !== isPaused) await this.write('paused', xor(paused, [name]));
    });
    await this.apply();
  }

  private async read<T>(key: string): Promise<T | null> {
    return (await this.strapi.store.get({ type: 'plugin', name: 'ripple', key })) as T | null;
  }

  private async write(key: string, value: unknown): Promise<void> {
    await this.strapi.store.set({ type: 'plugin', name: 'ripple', key, value });
  }

  private async apply(): Promise<void> {
    await this.load();
    this.relay.wake();
  }
}
