import { Box, Button, Checkbox, Flex } from '@strapi/design-system';
import { useFetchClient } from '@strapi/strapi/admin';
import { useState, type ReactElement } from 'react';
import { useIntl } from 'react-intl';
import type { LinkSetView, LinkView, Page } from '../../server/plugin/admin/responses';
import { useAction, useApi } from '../api';
import { Entries } from '../parts/entries';
import { Grid } from '../parts/Grid';
import { Card, Figures, Muted, Stack, Wrapping } from '../parts/layout';
import { Await, Empty, Pager, Tag } from '../parts/states';
import { useMay } from '../permissions';
import { SNIPPETS } from '../snippets';
import { useTranslate } from '../translations';

const TONES = { ok: 'success', noMatch: 'neutral', refused: 'warning', failed: 'danger' } as const;

export function LinksTab(): ReactElement {
  const t = useTranslate();
  return (
    <Await loaded={useApi<LinkSetView[]>('/links', 2000)}>
      {(sets) => (
        <Stack>
          {sets.length === 0 && (
            <Card>
              <Empty text={t('links.empty')} snippet={SNIPPETS.links} />
            </Card>
          )}
          {sets.map((set) => (
            <LinkSet key={set.name} set={set} />
          ))}
        </Stack>
      )}
    </Await>
  );
}

function LinkSet({ set }: { set: LinkSetView }): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const { post } = useFetchClient();
  const [{ page, dead }, setQuery] = useState({ page: 1, dead: false });
  const loaded = useApi<Page<LinkView>>(
    set.readable ? `/links/${set.name}?page=${page}&dead=${dead}` : null,
    3000,
  );
  const act = useAction();
  const mayOperate = useMay('operate');
  const refreshButton = (text: string, url?: string): ReactElement => (
    <Button
      variant="secondary"
      onClick={() =>
        act(
          async () => (await post(`/ripple/links/${set.name}/refresh`, { url }), t('links.queued')),
        )
      }
    >
      {text}
    </Button>
  );
  const columns = [t('links.address'), t('links.outcome'), t('usedBy.title'), t('links.visited')];
  return (
    <Card
      title={set.name}
      hint={`${set.type} › ${set.field}`}
      aside={mayOperate && refreshButton(t('links.refreshAll'))}
    >
      <Figures
        items={[
          { label: t('links.total'), value: intl.formatNumber(set.total) },
          { label: t('links.dead'), value: intl.formatNumber(set.dead), isBad: set.dead > 0 },
          { label: t('links.waiting'), value: intl.formatNumber(set.waiting) },
        ]}
      />
      {set.error && <Wrapping textColor="danger600">{set.error}</Wrapping>}
      {!set.readable && <Muted>{t('links.hidden')}</Muted>}
      {set.readable && set.total > 0 && (
        <>
          <Flex>
            <Checkbox
              checked={dead}
              onCheckedChange={(isOn: unknown) => setQuery({ page: 1, dead: isOn === true })}
            >
              {t('links.onlyDead')}
            </Checkbox>
          </Flex>
          <Await loaded={loaded}>
            {({ results, total }) => (
              <>
                <Grid
                  label={set.name}
                  columns={mayOperate ? [...columns, t('deliveries.actions')] : columns}
                  rows={results.map(({ url, outcome, summary, visitedAt, usedBy, hasMore }) => ({
                    key: url,
                    cells: [
                      <Box minWidth="20rem">
                        <Wrapping tag="p">{url}</Wrapping>
                        <Wrapping tag="p" variant="pi" textColor="neutral600">
                          {summary}
                        </Wrapping>
                      </Box>,
                      <Tag tone={TONES[outcome]}>{t(`links.${outcome}`)}</Tag>,
                      <Entries entries={usedBy} hasMore={hasMore} />,
                      intl.formatDate(visitedAt, { dateStyle: 'short', timeStyle: 'short' }),
                      ...(mayOperate ? [refreshButton(t('links.refresh'), url)] : []),
                    ],
                  }))}
                />
                <Pager
                  page={page}
                  total={total}
                  onChange={(next) => setQuery({ page: next, dead })}
                />
              </>
            )}
          </Await>
        </>
      )}
    </Card>
  );
}
