import { Box } from '@strapi/design-system';
import type { ReactElement } from 'react';
import type { Reach } from '../../server/plugin/admin/responses';
import { useApi } from '../api';
import { Reaches } from '../parts/entries';
import { Muted } from '../parts/layout';
import { Await } from '../parts/states';
import { useMay } from '../permissions';
import { useTranslate } from '../translations';

interface PanelProps {
  model: string;
  activeTab: 'draft' | 'published' | null;
  document?: { documentId?: string; locale?: string | null; updatedAt?: string };
}

/** Shown for saved entries of the types that some watched path leads to. */
export function UsedByPanel({
  model,
  activeTab,
  document,
}: PanelProps): { title: string; content: ReactElement } | null {
  const t = useTranslate();
  const mayRead = useMay('read');
  const { data: reached } = useApi<string[]>(mayRead ? '/used-by/types' : null);
  if (!document?.documentId || !reached?.includes(model)) return null;
  const query = new URLSearchParams({
    uid: model,
    documentId: document.documentId,
    status: activeTab ?? 'draft',
  });
  if (document.locale) query.set('locale', document.locale);
  const path = `/used-by?${query.toString()}`;
  return {
    title: t('usedBy.title'),
    content: <UsedBy key={`${path} ${document.updatedAt}`} path={path} />,
  };
}

function UsedBy({ path }: { path: string }): ReactElement {
  const t = useTranslate();
  return (
    <Box width="100%">
      <Await loaded={useApi<Reach[]>(path)}>
        {(reaches) =>
          reaches.length > 0 ? <Reaches reaches={reaches} /> : <Muted>{t('usedBy.none')}</Muted>
        }
      </Await>
    </Box>
  );
}
