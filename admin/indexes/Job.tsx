import { Button, Flex, ProgressBar, Typography } from '@strapi/design-system';
import type { ReactElement } from 'react';
import type { JobView } from '../../server/plugin/admin/responses';
import { Wrapping } from '../parts/layout';
import { useTranslate } from '../translations';

export function Job({
  job,
  onCancel,
}: {
  job: JobView;
  onCancel: (() => void) | undefined;
}): ReactElement {
  const t = useTranslate();
  const { kind, state, progress, drift, error } = job;
  if (state === 'running') {
    const { done, total } = progress ?? { done: 0, total: 0 };
    const text = t(`job.running.${kind}`, { done, total });
    return (
      <Flex gap={4} wrap="wrap">
        <ProgressBar aria-label={text} value={total > 0 ? Math.round((100 * done) / total) : 0} />
        <Typography>{text}</Typography>
        {onCancel && (
          <Button variant="danger-light" onClick={onCancel}>
            {t('indexes.cancel')}
          </Button>
        )}
      </Flex>
    );
  }
  const hasDrift = drift !== null && drift.missing + drift.stale + drift.orphaned > 0;
  let text = t(kind === 'rebuild' ? 'job.rebuilt' : 'job.clean');
  if (hasDrift) text = t(kind === 'repair' ? 'job.repaired' : 'job.drift', drift);
  if (state !== 'done') text = t(`job.${state}`, { reason: error ?? '' });
  const isBad = state === 'failed' || (hasDrift && kind === 'verify');
  return (
    <Wrapping role="status" textColor={isBad ? 'danger600' : 'success600'}>
      {text}
    </Wrapping>
  );
}
