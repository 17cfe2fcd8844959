/** Turns what a driver returns for a column into what Strapi returns for the attribute. */
export function decode(type: string, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  switch (type) {
    case 'boolean':
      return [true, 1, '1', 't', 'true'].includes(value as boolean);
    case 'integer':
    case 'float':
    case 'decimal':
      return Number(value);
    case 'datetime':
      return toDate(value)?.toISOString() ?? null;
    case 'timestamp':
      return toDate(value)?.getTime().toString() ?? null;
    case 'json':
    case 'blocks':
      return typeof value === 'string' ? parseJson(value) : value;
    default:
      return ['number', 'bigint'].includes(typeof value) ? (value as number).toString() : value;
  }
}

function toDate(value: unknown): Date | undefined {
  const date = new Date(value as string);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function parseJson(text: string): unknown {
  try {
    const parsed: unknown = JSON.parse(text);
    // Strapi parses twice, because early versions stored JSON encoded twice.
    return typeof parsed === 'string' ? JSON.parse(parsed) : parsed;
  } catch {
    return text;
  }
}
