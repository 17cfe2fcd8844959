import { Box, Button, Dialog, Flex } from '@strapi/design-system';
import { ConfirmDialog, useFetchClient } from '@strapi/strapi/admin';
import { useState, type ReactElement } from 'react';
import { useIntl } from 'react-intl';
import type { DeliveryView, Page } from '../../server/plugin/admin/responses';
import { useAction, useApi } from '../api';
import { Grid } from '../parts/Grid';
import { Card, Wrapping } from '../parts/layout';
import { Await, Empty, Pager, Tag } from '../parts/states';
import { useMay } from '../permissions';
import { SNIPPETS } from '../snippets';
import { useTranslate } from '../translations';

export function DeliveriesTab(): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const { post } = useFetchClient();
  const [page, setPage] = useState(1);
  const loaded = useApi<Page<DeliveryView>>(`/deliveries?page=${page}`, 2000);
  const act = useAction(loaded.reload);
  const mayOperate = useMay('operate');

  const retry = (ids?: string[]): void =>
    act(async () =>
      t(
        'deliveries.retried',
        (await post<{ count: number }>('/ripple/deliveries/retry', { ids })).data,
      ),
    );
  const discard = (id: string): void =>
    act(
      async () => (
        await post('/ripple/deliveries/discard', { ids: [id] }),
        t('deliveries.discarded')
      ),
    );

  const actionsOf = ({ id, error }: DeliveryView): ReactElement => (
    <Flex gap={2}>
      <Button variant="secondary" disabled={error === null} onClick={() => retry([id])}>
        {t('deliveries.retry')}
      </Button>
      <Dialog.Root>
        <Dialog.Trigger>
          <Button variant="danger-light">{t('deliveries.discard')}</Button>
        </Dialog.Trigger>
        <ConfirmDialog onConfirm={() => discard(id)}>{t('deliveries.confirm')}</ConfirmDialog>
      </Dialog.Root>
    </Flex>
  );
  const columns = [
    t('deliveries.consumer'),
    t('deliveries.state'),
    t('deliveries.attempts'),
    t('deliveries.created'),
    t('error'),
  ];
  return (
    <Await loaded={loaded}>
      {({ results, total }) =>
        total === 0 ? (
          <Card>
            <Empty text={t('deliveries.empty')} snippet={SNIPPETS.durable} />
          </Card>
        ) : (
          <Card
            title={t('tab.deliveries')}
            aside={
              mayOperate && (
                <Button variant="secondary" onClick={() => retry()}>
                  {t('deliveries.retryAll')}
                </Button>
              )
            }
          >
            <Grid
              label={t('tab.deliveries')}
              columns={mayOperate ? [...columns, t('deliveries.actions')] : columns}
              rows={results.map((delivery) => ({
                key: delivery.id,
                cells: [
                  delivery.consumer,
                  <Tag tone={delivery.state === 'parked' ? 'danger' : 'secondary'}>
                    {t(`deliveries.${delivery.state}`)}
                  </Tag>,
                  delivery.attempts,
                  intl.formatDate(delivery.createdAt, { dateStyle: 'short', timeStyle: 'short' }),
                  <Box minWidth="16rem">
                    <Wrapping textColor="danger600">{delivery.error}</Wrapping>
                  </Box>,
                  ...(mayOperate ? [actionsOf(delivery)] : []),
                ],
              }))}
            />
            <Pager page={page} total={total} onChange={setPage} />
          </Card>
        )
      }
    </Await>
  );
}
