import { Flex, Typography } from '@strapi/design-system';
import type { ReactElement } from 'react';
import { useIntl } from 'react-intl';
import type { Overview } from '../../server/plugin/admin/responses';
import { useApi } from '../api';
import { Grid } from '../parts/Grid';
import { Card, Figures, Stack } from '../parts/layout';
import { Await, Empty, Tag } from '../parts/states';
import { SNIPPETS } from '../snippets';
import { useTranslate } from '../translations';
import { PathGraph } from './PathGraph';

export function OverviewTab(): ReactElement {
  const t = useTranslate();
  return (
    <Await loaded={useApi<Overview>('/overview', 5000)}>
      {({ health, types, links, listeners, rules }) => (
        <Stack>
          <Health health={health} />
          {types.length > 0 && (
            <Card title={t('graph.title')}>
              <PathGraph types={types} links={links} />
            </Card>
          )}
          <Card title={t('listeners.title')} hint={t('listeners.hint')}>
            {listeners.length > 0 ? (
              <Listeners listeners={listeners} />
            ) : (
              <Empty text={t('listeners.empty')} snippet={SNIPPETS.listener} />
            )}
          </Card>
          <Card title={t('rules.title')}>
            {rules.length > 0 ? (
              <Rules rules={rules} />
            ) : (
              <Empty text={t('rules.empty')} snippet={SNIPPETS.rule} />
            )}
          </Card>
        </Stack>
      )}
    </Await>
  );
}

function Health({ health }: Pick<Overview, 'health'>): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const items = (Object.keys(health) as (keyof typeof health)[]).map((name) => ({
    label: t(`health.${name}`),
    value: intl.formatNumber(health[name]),
    isBad: name !== 'waiting' && health[name] > 0,
  }));
  return (
    <Card title={t(items.some(({ isBad }) => isBad) ? 'health.bad' : 'health.good')}>
      <Figures items={items} />
    </Card>
  );
}

function Listeners({ listeners }: Pick<Overview, 'listeners'>): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const ms = (value: number): string => intl.formatNumber(value, { maximumFractionDigits: 1 });
  return (
    <Grid
      label={t('listeners.title')}
      columns={[
        t('listeners.name'),
        t('type'),
        t('listeners.paths'),
        t('listeners.calls'),
        t('listeners.errors'),
        t('listeners.time'),
      ]}
      rows={listeners.map(({ name, type, paths, durable, calls, errors, meanMs, maxMs }, at) => ({
        key: String(at),
        cells: [
          <Flex gap={2}>
            <Typography fontWeight="semiBold">{name}</Typography>
            {durable && <Tag tone="secondary">{t('listeners.durable')}</Tag>}
          </Flex>,
          type,
          paths.map((path) => path || t('self')).join(', '),
          intl.formatNumber(calls),
          <Typography textColor={errors > 0 ? 'danger600' : undefined}>
            {intl.formatNumber(errors)}
          </Typography>,
          meanMs === null ? '–' : t('listeners.ms', { mean: ms(meanMs), max: ms(maxMs ?? 0) }),
        ],
      }))}
    />
  );
}

function Rules({ rules }: Pick<Overview, 'rules'>): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  return (
    <Grid
      label={t('rules.title')}
      columns={[t('type'), t('rules.on'), t('rules.checks'), t('rules.refusals')]}
      rows={rules.map(({ type, on, checks, refusals }, at) => ({
        key: String(at),
        cells: [type, t(`rules.on.${on}`), checks.join(', '), intl.formatNumber(refusals)],
      }))}
    />
  );
}
