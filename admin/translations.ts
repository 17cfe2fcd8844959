import { useIntl } from 'react-intl';
import en from './en.json';

export type MessageId = keyof typeof en;
export type Translate = (id: MessageId, values?: Record<string, string | number>) => string;

export const translations: Record<string, string> = Object.fromEntries(
  Object.entries(en).map(([id, text]) => [`ripple.${id}`, text]),
);

export function label(id: MessageId): { id: string; defaultMessage: string } {
  return { id: `ripple.${id}`, defaultMessage: en[id] };
}

export function useTranslate(): Translate {
  const intl = useIntl();
  return (id, values) => intl.formatMessage(label(id), values);
}
