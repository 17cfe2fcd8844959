import type { StrapiApp } from '@strapi/strapi/admin';
import { UsedByPanel } from './used-by/UsedByPanel';
import { PERMISSIONS } from './permissions';
import { label, translations } from './translations';

export default {
  register(app: StrapiApp): void {
    app.addSettingsLink(
      { id: 'ripple', intlLabel: label('name') },
      {
        id: 'ripple',
        intlLabel: label('menu'),
        to: 'ripple',
        permissions: PERMISSIONS.read,
        Component: () => import('./SettingsPage'),
      },
    );
    app.registerPlugin({ id: 'ripple', name: 'Ripple' });
  },

  bootstrap(app: Pick<StrapiApp, 'getPlugin'>): void {
    const apis = app.getPlugin('content-manager')?.apis as
      { addEditViewSidePanel(panels: unknown[]): void } | undefined;
    apis?.addEditViewSidePanel([UsedByPanel]);
  },

  registerTrads({
    locales,
  }: {
    locales: string[];
  }): Promise<{ data: Record<string, string>; locale: string }[]> {
    return Promise.resolve(locales.map((locale) => ({ data: translations, locale })));
  },
};
