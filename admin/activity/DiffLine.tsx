import { Flex, Typography, VisuallyHidden } from '@strapi/design-system';
import type { ReactElement } from 'react';
import type { DiffView } from '../../server/plugin/admin/responses';
import { Entries } from '../parts/entries';
import { Muted, Wrapping } from '../parts/layout';
import { useTranslate } from '../translations';

export function DiffLine({ diff }: { diff: DiffView }): ReactElement {
  const t = useTranslate();
  const value = (text: string | null, tag: 'del' | 'ins'): ReactElement =>
    text ? (
      <Wrapping
        tag={tag}
        textColor={tag === 'del' ? 'danger600' : 'success600'}
        textDecoration={tag === 'del' ? 'line-through' : 'none'}
      >
        {text}
      </Wrapping>
    ) : (
      <Muted>{t('diff.empty')}</Muted>
    );
  return (
    <Flex tag="li" wrap="wrap" alignItems="baseline" gap={2}>
      <Wrapping fontWeight="semiBold">{diff.path}</Wrapping>
      {diff.kind === 'value' ? (
        <>
          {value(diff.before, 'del')}
          <Typography aria-hidden textColor="neutral600">
            →
          </Typography>
          <VisuallyHidden>{t('diff.to')}</VisuallyHidden>
          {value(diff.after, 'ins')}
        </>
      ) : (
        <>
          {diff.added > 0 && (
            <Typography textColor="success600">{t('diff.added', { count: diff.added })}</Typography>
          )}
          {diff.addedLinks.length > 0 && <Entries entries={diff.addedLinks} />}
          {diff.removed > 0 && (
            <Typography textColor="danger600">
              {t('diff.removed', { count: diff.removed })}
            </Typography>
          )}
          {diff.removedLinks.length > 0 && <Entries entries={diff.removedLinks} />}
          {diff.moved > 0 && <Typography>{t('diff.moved', { count: diff.moved })}</Typography>}
        </>
      )}
    </Flex>
  );
}
