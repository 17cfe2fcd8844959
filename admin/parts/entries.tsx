import { Badge, Flex, Typography } from '@strapi/design-system';
import type { ReactElement } from 'react';
import { Link } from 'react-router-dom';
import { styled } from 'styled-components';
import type { EntryLink, Reach } from '../../server/plugin/admin/responses';
import { useTranslate } from '../translations';
import { Muted, Stack, Wrapping } from './layout';

const Anchor = styled(Link)`
  color: ${({ theme }) => theme.colors.primary600};
  text-decoration: none;

  &:hover {
    text-decoration: underline;
  }
`;

export const keyOf = ({ uid, documentId, locale, status }: EntryLink): string =>
  `${uid} ${documentId} ${locale} ${status}`;

export function Entry({ entry }: { entry: EntryLink }): ReactElement {
  const { title, documentId, locale, href } = entry;
  const text = `${title || documentId}${locale ? ` (${locale})` : ''}`;
  return <Wrapping>{href ? <Anchor to={href}>{text}</Anchor> : text}</Wrapping>;
}

export function Entries({
  entries,
  hasMore = false,
}: {
  entries: EntryLink[];
  hasMore?: boolean;
}): ReactElement {
  const t = useTranslate();
  return (
    <Flex tag="ul" wrap="wrap" style={{ gap: '0.4rem 1.6rem' }}>
      {entries.map((entry) => (
        <li key={keyOf(entry)}>
          <Entry entry={entry} />
        </li>
      ))}
      {hasMore && (
        <li>
          <Muted>{t('reach.more')}</Muted>
        </li>
      )}
    </Flex>
  );
}

export function Reaches({ reaches }: { reaches: Reach[] }): ReactElement {
  const t = useTranslate();
  return (
    <Stack gap={4}>
      {reaches.map(({ type, path, count, hasMore, entries }) => (
        <Stack key={`${type} ${path}`} gap={2}>
          <Flex gap={2}>
            <Typography variant="pi" fontWeight="bold" style={{ overflowWrap: 'anywhere' }}>
              {t('reach.title', { type, path })}
            </Typography>
            <Badge size="S">{`${count}${hasMore ? '+' : ''}`}</Badge>
          </Flex>
          <Entries entries={entries} hasMore={hasMore || count > entries.length} />
        </Stack>
      ))}
    </Stack>
  );
}
