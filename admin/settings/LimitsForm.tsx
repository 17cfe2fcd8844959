import { Button, Field, Grid, TextInput } from '@strapi/design-system';
import { useFetchClient } from '@strapi/strapi/admin';
import { useState, type ChangeEvent, type FormEvent, type ReactElement } from 'react';
import type { SettingsView, SettingValues } from '../../server/plugin/admin/responses';
import { useAction } from '../api';
import { Card, Stack } from '../parts/layout';
import { useTranslate } from '../translations';

const NAMES = ['retentionDays', 'maxAttempts', 'verifyEveryMinutes'] as const;

type Texts = Partial<Record<keyof SettingValues, string>>;

interface Refusal {
  response?: {
    data?: { error?: { details?: { errors?: { path: string[]; message: string }[] } } };
  };
}

export function LimitsForm({
  view,
  mayChange,
  reload,
}: {
  view: SettingsView;
  mayChange: boolean;
  reload: () => void;
}): ReactElement {
  const t = useTranslate();
  const { put } = useFetchClient();
  const act = useAction(reload);
  const [typed, setTyped] = useState<Texts>({});
  const [errors, setErrors] = useState<Texts>({});
  const textOf = (name: keyof SettingValues): string => typed[name] ?? String(view.values[name]);

  async function save(): Promise<string | void> {
    // What is no number goes as it is, for the server to say so.
    const valueOf = (text: string): unknown =>
      text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
    try {
      await put(
        '/ripple/settings',
        Object.fromEntries(NAMES.map((name) => [name, valueOf(textOf(name))])),
      );
      setErrors({});
      return t('settings.saved');
    } catch (error) {
      const issues = (error as Refusal).response?.data?.error?.details?.errors;
      if (!issues) throw error;
      return setErrors(
        Object.fromEntries(issues.map(({ path, message }) => [path[0] ?? '', message])),
      );
    }
  }

  return (
    <Card title={t('settings.title')} hint={t('settings.hint')}>
      <form noValidate onSubmit={(event: FormEvent) => (event.preventDefault(), act(save))}>
        <Stack gap={4}>
          <Grid.Root gap={5}>
            {NAMES.map((name) => (
              <Grid.Item key={name} col={4} s={12} xs={12} direction="column" alignItems="stretch">
                <Field.Root
                  name={name}
                  error={errors[name]}
                  hint={t(`settings.${name}.hint`, { value: view.defaults[name] })}
                >
                  <Field.Label>{t(`settings.${name}`)}</Field.Label>
                  <TextInput
                    inputMode="decimal"
                    disabled={!mayChange}
                    value={textOf(name)}
                    onChange={(event: ChangeEvent<HTMLInputElement>) =>
                      setTyped({ ...typed, [name]: event.target.value })
                    }
                  />
                  <Field.Hint />
                  <Field.Error />
                </Field.Root>
              </Grid.Item>
            ))}
          </Grid.Root>
          {mayChange && (
            <div>
              <Button type="submit">{t('settings.save')}</Button>
            </div>
          )}
        </Stack>
      </form>
    </Card>
  );
}
