import { Flex, Switch, Typography } from '@strapi/design-system';
import { useFetchClient } from '@strapi/strapi/admin';
import type { ReactElement } from 'react';
import type { SettingsView } from '../../server/plugin/admin/responses';
import { useAction, useApi } from '../api';
import { Card, Muted, Stack, Wrapping } from '../parts/layout';
import { Await } from '../parts/states';
import { useMay } from '../permissions';
import { useTranslate } from '../translations';
import { LimitsForm } from './LimitsForm';

export function SettingsTab(): ReactElement {
  const t = useTranslate();
  const { put } = useFetchClient();
  const loaded = useApi<SettingsView>('/settings');
  const act = useAction(loaded.reload);
  const mayChange = useMay('settings');
  return (
    <Await loaded={loaded}>
      {(view) => (
        <Stack>
          <LimitsForm view={view} mayChange={mayChange} reload={loaded.reload} />
          <Card title={t('pause.title')} hint={t('pause.hint')}>
            {view.pausable.length === 0 && (
              <Typography textColor="neutral600">{t('pause.empty')}</Typography>
            )}
            {view.pausable.map(({ id, kind, name, paused }) => (
              <Flex key={id} justifyContent="space-between" gap={4}>
                <Stack gap={0}>
                  <Wrapping fontWeight="semiBold">{name}</Wrapping>
                  <Muted>{t(`pause.${kind}`)}</Muted>
                </Stack>
                <Switch
                  aria-label={t('pause.switch', { kind: t(`pause.${kind}`), name })}
                  visibleLabels
                  onLabel={t('pause.on')}
                  offLabel={t('pause.off')}
                  checked={!paused}
                  disabled={!mayChange}
                  onCheckedChange={(isOn: boolean) =>
                    act(async () => void (await put('/ripple/paused', { id, paused: !isOn })))
                  }
                />
              </Flex>
            ))}
          </Card>
        </Stack>
      )}
    </Await>
  );
}
