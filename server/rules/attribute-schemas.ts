import * as v from '../validate';

/** What a content type's schema.json can say about an attribute. */
export interface Attribute {
  type: string;
  required?: boolean;
  writable?: boolean;
  default?: unknown;
  conditions?: { visible?: unknown };
  enum?: string[];
  regex?: string;
  min?: number | string;
  max?: number | string;
  minLength?: number;
  maxLength?: number;
  relation?: string;
  multiple?: boolean;
  component?: string;
  components?: string[];
  repeatable?: boolean;
}

export function withSteps<T>(
  schema: v.Schema<T>,
  steps: readonly (v.Step<T, T> | false)[],
): v.Schema<T> {
  const pipe = v.pipe as (first: v.Schema<T>, ...rest: v.Step<T, T>[]) => v.Schema<T>;
  return pipe(schema, ...steps.filter((step) => step !== false));
}

const TIME = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,3})?)?$/;
const UID = /^[A-Za-z0-9_.~-]*$/;

/** Its output is in the form that the Document Service takes. */
export function scalarSchema(attribute: Attribute, draft: boolean, isRequired: boolean): v.Schema {
  const { type, min, max } = attribute;
  switch (type) {
    case 'string':
    case 'text':
    case 'richtext':
    case 'email':
    case 'password':
    case 'uid':
      return textSchema(attribute, draft, isRequired);
    case 'enumeration':
      return v.oneOf(attribute.enum ?? []);
    case 'boolean':
      return v.boolean();
    case 'integer':
    case 'float':
    case 'decimal':
      return withSteps(v.number(), [
        type === 'integer' && v.integer(),
        !draft && min !== undefined && v.min<number>(Number(min)),
        max !== undefined && v.max<number>(Number(max)),
      ]);
    case 'biginteger': {
      const limits = [
        !draft && min !== undefined && v.min<bigint>(BigInt(min)),
        max !== undefined && v.max<bigint>(BigInt(max)),
      ];
      return v.pipe(withSteps(v.fromString(v.bigint()), limits), v.transform(String));
    }
    case 'date':
      // With a time and an offset, the day in UTC could be another one.
      return v.pipe(
        v.date({ format: 'YYYY-MM-DD' }),
        v.transform((date) => date.toISOString().slice(0, 10)),
      );
    case 'datetime':
      return v.pipe(
        v.fromString(v.date()),
        v.transform((date) => date.toISOString()),
      );
    case 'time':
      return v.pipe(
        v.string(),
        v.pattern(TIME, '{label} must be a time, written as HH:mm or HH:mm:ss'),
        v.transform((time) => time.padEnd(8, ':00')),
      );
    case 'blocks':
      return v.array(v.object({ type: v.string() }, { unknownKeys: 'keep' }));
    default:
      return withSteps(v.unknown(), [isRequired && present()]);
  }
}

function textSchema(
  { type, minLength, maxLength, regex }: Attribute,
  draft: boolean,
  isRequired: boolean,
): v.Schema {
  const longest = maxLength ?? (type === 'string' ? 255 : undefined);
  const form = regex === undefined ? type === 'uid' && UID : new RegExp(regex);
  return withSteps(v.string({ trim: type !== 'password' }), [
    !draft && minLength !== undefined && v.minLength(minLength),
    longest !== undefined && v.maxLength(longest),
    !draft && type === 'email' && v.email(),
    !draft && form && v.when((text: string) => isRequired || text !== '', v.pattern(form)),
  ]);
}

function present(): v.Step<unknown> {
  return v.check((value) => value !== undefined && value !== null, {
    code: 'required',
    message: '{label} is required',
  });
}

/** Every form in which Strapi takes a relation or media. */
export function linkSchema({ relation = '', multiple }: Attribute, isRequired: boolean): v.Schema {
  const keep = { unknownKeys: 'keep' } as const;
  const id = v.union([v.pipe(v.number(), v.integer()), v.pipe(v.string(), v.nonEmpty())]);
  const target = v.union([id, v.object({ id }, keep), v.object({ documentId: v.string() }, keep)]);
  const targets = v.union([target, v.array(target)]);
  const changes = v.object(
    {
      set: v.nullish(targets),
      connect: v.optional(targets),
      disconnect: v.optional(targets),
      options: v.unknown(),
    },
    { unknownKeys: 'reject' },
  );
  const expected = multiple || relation.endsWith('Many') ? 'a list of ids' : 'an id';
  const link = v.union([targets, changes], {
    code: 'relation',
    message: `{label} must be ${expected}, or have set, connect or disconnect`,
  });
  return isRequired
    ? v.pipe(
        v.unknown(),
        v.assert(isFilled, { code: 'required', message: '{label} is required' }),
        link,
      )
    : link;
}

/** What `connect` and `disconnect` leave depends on what is stored, which only a rule sees. */
function isFilled(link: unknown): boolean {
  const value = typeof link === 'object' && link !== null && 'set' in link ? link.set : link;
  return (
    value !== undefined &&
    value !== null &&
    value !== '' &&
    !(Array.isArray(value) && value.length === 0)
  );
}
