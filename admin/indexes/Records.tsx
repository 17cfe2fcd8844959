import { Button, Searchbar } from '@strapi/design-system';
import { useDeferredValue, useState, type ChangeEvent, type ReactElement } from 'react';
import type { FailureView, IndexView, Page, RecordView } from '../../server/plugin/admin/responses';
import { useApi } from '../api';
import { Entry, keyOf } from '../parts/entries';
import { Grid } from '../parts/Grid';
import { Code, Muted, Stack, Wrapping } from '../parts/layout';
import { Await, Pager } from '../parts/states';
import { useTranslate } from '../translations';

const SHOWN_CHARACTERS = 2000;

export function Records({ index: { name, searchable } }: { index: IndexView }): ReactElement {
  const t = useTranslate();
  const [{ search, page }, setQuery] = useState({ search: '', page: 1 });
  const [isListed, setListed] = useState(false);
  const asked = useDeferredValue(search);
  const isOpen = isListed || asked !== '';
  const query = new URLSearchParams({ search: asked, page: String(page) }).toString();
  const loaded = useApi<Page<RecordView>>(isOpen ? `/indexes/${name}/records?${query}` : null);
  return (
    <Stack gap={3}>
      {searchable ? (
        <Searchbar
          name={`search-${name}`}
          value={search}
          placeholder={t('indexes.search', { name })}
          clearLabel={t('indexes.clear')}
          onClear={() => setQuery({ search: '', page: 1 })}
          onChange={(event: ChangeEvent<HTMLInputElement>) =>
            setQuery({ search: event.target.value, page: 1 })
          }
        >
          {t('indexes.search', { name })}
        </Searchbar>
      ) : (
        <div>
          <Button variant="tertiary" aria-expanded={isListed} onClick={() => setListed(!isListed)}>
            {t(isListed ? 'indexes.hideRecords' : 'indexes.showRecords')}
          </Button>
        </div>
      )}
      {isOpen && (
        <Await loaded={loaded}>
          {({ results, total }) => (
            <>
              <Muted>{t('indexes.found', { count: total })}</Muted>
              {results.map(({ entry, record }) => (
                <Stack key={keyOf(entry)} gap={1}>
                  <Entry entry={entry} />
                  <Code>{shortened(JSON.stringify(record, null, 1).replace(/\n */g, ' '))}</Code>
                </Stack>
              ))}
              <Pager
                page={page}
                total={total}
                onChange={(next) => setQuery({ search, page: next })}
              />
            </>
          )}
        </Await>
      )}
    </Stack>
  );
}

export function Failures({ name }: { name: string }): ReactElement {
  const t = useTranslate();
  return (
    <Await loaded={useApi<FailureView[]>(`/indexes/${name}/failures`)}>
      {(failures) => (
        <Grid
          label={t('indexes.failed')}
          columns={[t('indexes.failed'), t('error')]}
          rows={failures.map(({ entry, error }) => ({
            key: keyOf(entry),
            cells: [<Entry entry={entry} />, <Wrapping textColor="danger600">{error}</Wrapping>],
          }))}
        />
      )}
    </Await>
  );
}

function shortened(text: string): string {
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}
