import type { Core } from '@strapi/strapi';
import { omitBy, pick, xor } from 'lodash';
import type { Relay } from '../changes/relay/relay';
import type { Tuning } from '../journal/tuning';
import * as v from '../validate';

const CONTAINER_KEY = 'ripple.settings';
const LIVE = ['retentionDays', 'maxAttempts', 'verifyEveryMinutes'] as const;

export type LiveSettings = Pick<Tuning, (typeof LIVE)[number]>;

const inRange = (
  label: string,
  min: number,
  max: number,
  ...steps: v.Step<number>[]
): v.Schema<number> => v.label(label, v.pipe(v.number(), v.min(min), v.max(max), ...(steps as [])));

export const SETTINGS_FORM = v.object(
  {
    retentionDays: inRange('The retention', 0.01, 3650),
    maxAttempts: inRange('The number of attempts', 1, 1000, v.integer()),
    verifyEveryMinutes: inRange('The interval', 0, 525_600),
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
  }

  /** @param name `index:`, `sink:` or `listener:`, and a name. */
  async setPaused(name: string, isPaused: boolean): Promise<void> {
    const paused = (await this.read<string[]>('paused')) ?? [];
    if (paused.includes(name) !== isPaused) await this.write('paused', xor(paused, [name]));
  }

  private async read<T>(key: string): Promise<T | null> {
    return (await this.strapi.store.get({ type: 'plugin', name: 'ripple', key })) as T | null;
  }

  private async write(key: string, value: unknown): Promise<void> {
    await this.strapi.store.set({ type: 'plugin', name: 'ripple', key, value });
    await this.load();
    this.relay.wake();
  }
}
