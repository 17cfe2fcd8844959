import { Divider, Flex, Typography } from '@strapi/design-system';
import { useState, type ReactElement } from 'react';
import { useIntl } from 'react-intl';
import type { ActivityView, Page } from '../../server/plugin/admin/responses';
import { useApi } from '../api';
import { Entry, keyOf, Reaches } from '../parts/entries';
import { Card, Muted, Stack } from '../parts/layout';
import { Await, Empty, Pager, Tag, type Tone } from '../parts/states';
import { SNIPPETS } from '../snippets';
import { useTranslate } from '../translations';
import { DiffLine } from './DiffLine';

const TONES = {
  afterCreate: 'success',
  afterUpdate: 'secondary',
  afterDelete: 'danger',
} satisfies Record<string, Tone>;

export function ActivityTab(): ReactElement {
  const t = useTranslate();
  const [page, setPage] = useState(1);
  return (
    <Await loaded={useApi<Page<ActivityView>>(`/activity?page=${page}`, 5000)}>
      {({ results, total }) => (
        <Stack gap={4}>
          <Muted>{t('activity.hint')}</Muted>
          {total === 0 && (
            <Card>
              <Empty text={t('activity.empty')} snippet={SNIPPETS.listener} />
            </Card>
          )}
          {results.map((item) => (
            <Item key={item.id} item={item} />
          ))}
          <Pager page={page} total={total} onChange={setPage} />
        </Stack>
      )}
    </Await>
  );
}

function Item({ item }: { item: ActivityView }): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const eventType = item.eventType as keyof typeof TONES;
  return (
    <Card>
      <Flex justifyContent="space-between" wrap="wrap" gap={2}>
        <Flex gap={2}>
          <Tag tone={TONES[eventType]}>{t(`activity.${eventType}`)}</Tag>
          <Typography variant="delta" tag="h2">
            {item.type}
          </Typography>
        </Flex>
        <Muted>
          {t('activity.meta', { action: item.action, actor: item.actor ?? t('activity.system') })} ·{' '}
          <time dateTime={item.at}>
            {intl.formatDate(item.at, { dateStyle: 'medium', timeStyle: 'medium' })}
          </time>
        </Muted>
      </Flex>
      {item.changes.map(({ entry, diffs }) => (
        <Stack key={keyOf(entry)} gap={1}>
          <Flex gap={2} alignItems="baseline">
            <Entry entry={entry} />
            {item.hasDrafts && <Muted>{t(`status.${entry.status}`)}</Muted>}
          </Flex>
          <ul>
            {diffs.map((diff) => (
              <DiffLine key={diff.path} diff={diff} />
            ))}
          </ul>
        </Stack>
      ))}
      {item.moreChanges > 0 && <Muted>{t('activity.more', { count: item.moreChanges })}</Muted>}
      {item.affected.length > 0 && (
        <>
          <Divider />
          <Reaches reaches={item.affected} />
        </>
      )}
    </Card>
  );
}
