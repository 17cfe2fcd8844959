type Parts = Record<string, string | undefined>;

const ISO =
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:[T ](?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d)(?:\.(?<fraction>\d{1,9}))?)?(?<offset>Z|[+-]\d\d:?\d\d)?)?$/i;

const DAY_OR_MONTH_FIRST = /^(?:0?[1-9]|1[0-2])[./-](?:0?[1-9]|1[0-2])[./-]\d{2,4}(?:$|[ T,])/;

const MONTHS =
  'january february march april may june july august september october november december';

const TOKENS: Readonly<Record<string, readonly [part: string, pattern: string]>> = {
  YYYY: ['year', '\\d{4}'],
  MMMM: ['month', '[a-z]{3,9}'],
  MMM: ['month', '[a-z]{3}'],
  MM: ['month', '\\d\\d'],
  M: ['month', '\\d\\d?'],
  DD: ['day', '\\d\\d'],
  D: ['day', '\\d\\d?'],
  HH: ['hour', '\\d\\d'],
  H: ['hour', '\\d\\d?'],
  mm: ['minute', '\\d\\d'],
  ss: ['second', '\\d\\d'],
  SSS: ['fraction', '\\d{3}'],
  Z: ['offset', 'Z|[+-]\\d\\d:?\\d\\d'],
};

export function readIsoDate(text: string): Date | undefined {
  return toDate(ISO.exec(text)?.groups);
}

export function isAmbiguousDate(text: string): boolean {
  return DAY_OR_MONTH_FIRST.test(text);
}

/** A reader for a format such as `DD/MM/YYYY HH:mm`. */
export function compileDateFormat(format: string): (text: string) => Date | undefined {
  const parts = new Set<string>();
  const source = format.replace(/([A-Za-z])\1*|[^]/g, (token) => {
    if (!/[A-Za-z]/.test(token) || token === 'T')
      return token.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
    const [part, pattern] = TOKENS[token] ?? [];
    if (!part)
      throw new TypeError(
        `The date format "${format}" has "${token}". Use ${Object.keys(TOKENS).join(', ')}.`,
      );
    if (parts.has(part)) throw new TypeError(`The date format "${format}" has the ${part} twice.`);
    parts.add(part);
    return `(?<${part}>${pattern})`;
  });
  if (!parts.has('year')) throw new TypeError(`The date format "${format}" needs YYYY.`);
  const pattern = new RegExp(`^${source}$`, 'i');
  return (text) => toDate(pattern.exec(text)?.groups);
}

function toDate(parts: Parts | undefined): Date | undefined {
  if (!parts) return undefined;
  const {
    year,
    month = '1',
    day = '1',
    hour = '0',
    minute = '0',
    second = '0',
    fraction = '',
    offset = 'Z',
  } = parts;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), monthIndex(month), Number(day));
  // The 31st of April rolls over into May.
  if (date.getUTCMonth() !== monthIndex(month) || date.getUTCDate() !== Number(day))
    return undefined;
  const [offsetHours, offsetMinutes] = [
    Number(offset.slice(1, 3)),
    Number(offset.slice(3).replace(':', '')),
  ];
  if (
    Math.max(Number(hour), offsetHours) > 23 ||
    Math.max(Number(minute), Number(second), offsetMinutes) > 59
  ) {
    return undefined;
  }
  const ahead = (offset.startsWith('-') ? -1 : 1) * (offsetHours * 60 + offsetMinutes);
  date.setUTCHours(
    Number(hour),
    Number(minute) - ahead,
    Number(second),
    Number(fraction.padEnd(3, '0').slice(0, 3)),
  );
  return date;
}

function monthIndex(month: string): number {
  if (/\d/.test(month)) return Number(month) - 1;
  const name = month.toLowerCase();
  return MONTHS.split(' ').findIndex((full) => full === name || full.slice(0, 3) === name);
}
