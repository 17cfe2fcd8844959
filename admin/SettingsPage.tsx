import { Box, Tabs } from '@strapi/design-system';
import { Layouts, Page } from '@strapi/strapi/admin';
import type { ReactElement } from 'react';
import { useSearchParams } from 'react-router-dom';
import { ActivityTab } from './activity/ActivityTab';
import { DeliveriesTab } from './deliveries/DeliveriesTab';
import { IndexesTab } from './indexes/IndexesTab';
import { LinksTab } from './links/LinksTab';
import { OverviewTab } from './overview/OverviewTab';
import { PERMISSIONS } from './permissions';
import { SettingsTab } from './settings/SettingsTab';
import { useTranslate } from './translations';

const TABS = {
  overview: OverviewTab,
  activity: ActivityTab,
  indexes: IndexesTab,
  deliveries: DeliveriesTab,
  links: LinksTab,
  settings: SettingsTab,
};
const NAMES = Object.keys(TABS) as (keyof typeof TABS)[];

export default function SettingsPage(): ReactElement {
  const t = useTranslate();
  const [params, setParams] = useSearchParams();
  const current = NAMES.find((name) => name === params.get('tab')) ?? 'overview';
  const Tab = TABS[current];
  return (
    <Page.Protect permissions={PERMISSIONS.read}>
      <Page.Title>{t('name')}</Page.Title>
      <Page.Main>
        <Layouts.Header title={t('name')} subtitle={t('subtitle')} />
        <Layouts.Content>
          <Tabs.Root
            variant="simple"
            value={current}
            onValueChange={(tab: string) => setParams({ tab })}
          >
            <Box overflow="auto">
              <Tabs.List aria-label={t('name')}>
                {NAMES.map((name) => (
                  <Tabs.Trigger key={name} value={name}>
                    {t(`tab.${name}`)}
                  </Tabs.Trigger>
                ))}
              </Tabs.List>
            </Box>
            <Tabs.Content value={current}>
              <Box paddingTop={6} paddingBottom={8}>
                <Tab />
              </Box>
            </Tabs.Content>
          </Tabs.Root>
        </Layouts.Content>
      </Page.Main>
    </Page.Protect>
  );
}
