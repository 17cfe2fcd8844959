import { Button, Flex, Loader, Status, Typography } from '@strapi/design-system';
import type { ReactElement, ReactNode } from 'react';
import type { Loaded } from '../api';
import { useTranslate } from '../translations';
import { Code, Muted, Stack, Wrapping } from './layout';

export function Await<T>({
  loaded,
  children,
}: {
  loaded: Loaded<T>;
  children: (data: T) => ReactNode;
}): ReactElement {
  const t = useTranslate();
  const { data, error, reload } = loaded;
  if (data !== undefined) return <>{children(data)}</>;
  return (
    <Flex direction="column" gap={3} padding={6} width="100%">
      {error === undefined ? (
        <Loader small>{t('loading')}</Loader>
      ) : (
        <>
          <Wrapping role="alert" textColor="danger600">
            {t('loadFailed', { reason: error })}
          </Wrapping>
          <Button variant="secondary" onClick={reload}>
            {t('tryAgain')}
          </Button>
        </>
      )}
    </Flex>
  );
}

/** Says that there is nothing, and shows the code that would change that. */
export function Empty({ text, snippet }: { text: string; snippet: string }): ReactElement {
  return (
    <Stack gap={3}>
      <Typography textColor="neutral600">{text}</Typography>
      <Code>{snippet}</Code>
    </Stack>
  );
}

export type Tone = 'success' | 'warning' | 'danger' | 'secondary' | 'neutral';

export function Tag({ tone, children }: { tone: Tone; children: string }): ReactElement {
  return (
    <Status variant={tone} size="XS" role={undefined} display="inline-block">
      <Typography variant="pi" fontWeight="bold" style={{ whiteSpace: 'nowrap' }}>
        {children}
      </Typography>
    </Status>
  );
}

const PAGE_SIZE = 10;

export function Pager({
  page,
  total,
  onChange,
}: {
  page: number;
  total: number;
  onChange: (page: number) => void;
}): ReactElement | null {
  const t = useTranslate();
  const pages = Math.max(Math.ceil(total / PAGE_SIZE), page);
  if (pages < 2) return null;
  return (
    <Flex tag="nav" justifyContent="flex-end" gap={3}>
      <Button variant="tertiary" disabled={page === 1} onClick={() => onChange(page - 1)}>
        {t('previous')}
      </Button>
      <Muted>{t('page', { page, pages })}</Muted>
      <Button variant="tertiary" disabled={page === pages} onClick={() => onChange(page + 1)}>
        {t('next')}
      </Button>
    </Flex>
  );
}
