import { useFetchClient, useNotification } from '@strapi/strapi/admin';
import { useCallback, useEffect, useState } from 'react';

export interface Loaded<T> {
  data: T | undefined;
  error: string | undefined;
  reload: () => void;
}

function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Keeps the last answer while it asks again, so that polling and paging do not flicker.
 *
 * @param path Under `/ripple`. `null` asks nothing.
 */
export function useApi<T>(path: string | null, pollMs?: number): Loaded<T> {
  const { get } = useFetchClient();
  const [answer, setAnswer] = useState<{ data?: T; error?: string }>({});
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((last) => last + 1), []);

  useEffect(() => {
    if (path === null) return undefined;
    let isCurrent = true;
    let timer: number | undefined;
    const settle = (next: { data?: T; error?: string }): void => {
      if (!isCurrent) return;
      setAnswer(next);
      if (pollMs) timer = window.setTimeout(reload, pollMs);
    };
    get<T>(`/ripple${path}`).then(
      ({ data }) => settle({ data }),
      (error: unknown) => settle({ error: reasonOf(error) }),
    );
    return () => {
      isCurrent = false;
      window.clearTimeout(timer);
    };
  }, [get, path, pollMs, reload, round]);

  return { data: answer.data, error: answer.error, reload };
}

/** Runs a request, and tells the admin how it went. `work` gives the message of success, if any. */
export function useAction(after?: () => void): (work: () => Promise<string | void>) => void {
  const { toggleNotification } = useNotification();
  return (work) =>
    void work()
      .then(
        (message) => message && toggleNotification({ type: 'success', message }),
        (error: unknown) => toggleNotification({ type: 'danger', message: reasonOf(error) }),
      )
      .finally(after);
}
