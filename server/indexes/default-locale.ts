import type { Core } from '@strapi/strapi';

const LOCALE_MAX_AGE_MS = 10_000;

/** Strapi's default locale, kept in memory. */
export class DefaultLocale {
  private code: string | undefined;
  private readAt = -Infinity;

  constructor(private readonly strapi: Core.Strapi) {}

  async get(): Promise<string> {
    if (this.code === undefined) await this.refresh();
    return this.code ?? 'en';
  }

  async refresh(): Promise<void> {
    this.readAt = performance.now();
    const locales = this.strapi
      .plugin('i18n')
      .service<{ getDefaultLocale(): Promise<string | null> }>('locales');
    this.code = (await locales.getDefaultLocale()) ?? undefined;
  }

  refreshIfOld(): void {
    if (performance.now() - this.readAt < LOCALE_MAX_AGE_MS) return;
    this.refresh().catch(() => undefined);
  }
}
