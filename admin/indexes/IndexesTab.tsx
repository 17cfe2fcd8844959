import { Button, Flex } from '@strapi/design-system';
import { Download } from '@strapi/icons';
import { useAuth, useFetchClient } from '@strapi/strapi/admin';
import type { ReactElement } from 'react';
import { useIntl } from 'react-intl';
import type { IndexView } from '../../server/plugin/admin/responses';
import { useAction, useApi } from '../api';
import { Card, Figures, Muted, Stack, Wrapping } from '../parts/layout';
import { Await, Empty, Tag } from '../parts/states';
import { useMay } from '../permissions';
import { SNIPPETS } from '../snippets';
import { useTranslate } from '../translations';
import { Job } from './Job';
import { Failures, Records } from './Records';

const JOBS = ['verify', 'repair', 'rebuild'] as const;

export function IndexesTab(): ReactElement {
  const t = useTranslate();
  const loaded = useApi<IndexView[]>('/indexes', 1000);
  return (
    <Await loaded={loaded}>
      {(indexes) => (
        <Stack>
          {indexes.length === 0 && (
            <Card>
              <Empty text={t('indexes.empty')} snippet={SNIPPETS.index} />
            </Card>
          )}
          {indexes.map((index) => (
            <IndexCard key={index.name} index={index} reload={loaded.reload} />
          ))}
        </Stack>
      )}
    </Await>
  );
}

function IndexCard({ index, reload }: { index: IndexView; reload: () => void }): ReactElement {
  const t = useTranslate();
  const intl = useIntl();
  const { post, del } = useFetchClient();
  const token = useAuth('IndexCard', (state) => state.token);
  const act = useAction(reload);
  const mayOperate = useMay('operate');
  const { name, type, ready, readable, records, failed, bytes, lag, error, job } = index;
  const jobPath = `/ripple/indexes/${name}/job`;
  const [unit, bytesPerUnit] = bytes < 1e6 ? ['kilobyte', 1e3] : ['megabyte', 1e6];
  const size = intl.formatNumber(bytes / bytesPerUnit, {
    style: 'unit',
    unit,
    maximumFractionDigits: 1,
  });
  return (
    <Card title={name} hint={type} aside={<State index={index} />}>
      <Figures
        items={[
          { label: t('indexes.records'), value: intl.formatNumber(records) },
          { label: t('indexes.size'), value: size },
          { label: t('indexes.lag'), value: intl.formatNumber(lag) },
          { label: t('indexes.failed'), value: intl.formatNumber(failed), isBad: failed > 0 },
        ]}
      />
      {error && <Wrapping textColor="danger600">{error}</Wrapping>}
      <Flex gap={2} wrap="wrap">
        {mayOperate &&
          JOBS.map((kind) => (
            <Button
              key={kind}
              variant="secondary"
              disabled={job?.state === 'running' || (!ready && kind !== 'rebuild')}
              onClick={() => act(async () => void (await post(jobPath, { kind })))}
            >
              {t(`indexes.${kind}`)}
            </Button>
          ))}
        {ready && readable && (
          <Button
            variant="tertiary"
            startIcon={<Download />}
            onClick={() => act(() => download(name, token))}
          >
            {t('indexes.download')}
          </Button>
        )}
      </Flex>
      {job && (
        <Job
          job={job}
          onCancel={mayOperate ? () => act(async () => void (await del(jobPath))) : undefined}
        />
      )}
      {!readable && <Muted>{t('indexes.hidden')}</Muted>}
      {ready && readable && failed > 0 && <Failures key={failed} name={name} />}
      {ready && readable && <Records index={index} />}
    </Card>
  );
}

function State({ index: { ready, outdated, paused } }: { index: IndexView }): ReactElement {
  const t = useTranslate();
  if (paused) return <Tag tone="warning">{t('indexes.paused')}</Tag>;
  if (!ready) return <Tag tone="danger">{t('indexes.notReady')}</Tag>;
  return outdated ? (
    <Tag tone="warning">{t('indexes.outdated')}</Tag>
  ) : (
    <Tag tone="success">{t('indexes.ready')}</Tag>
  );
}

/** By `fetch`, because the admin's client reads only JSON in early releases of Strapi 5. */
async function download(name: string, token: string | null): Promise<void> {
  const { backendURL } = (window as unknown as { strapi: { backendURL: string } }).strapi;
  const response = await fetch(`${backendURL}/ripple/indexes/${name}/export`, {
    headers: { authorization: `Bearer ${token}` },
  });
  if (!response.ok) throw new Error(`${response.status} ${response.statusText}`);
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download: `${name}.ndjson` }).click();
  URL.revokeObjectURL(href);
}
