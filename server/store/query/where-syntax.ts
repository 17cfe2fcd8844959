import { ValidationError } from '../error';
import { describe } from '../input/describe';

const MAX_NESTING = 100;

export type Piece =
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'slot'; readonly position: number }
  | { readonly kind: 'group'; readonly pieces: Piece[] }
  | { readonly kind: 'sql'; readonly text: string; readonly upper: string };

const TOKEN = new RegExp(
  [
    /(?<blank>\s+|--[^\n]*|\/\*[^]*?\*\/)/,
    /(?<field>(?:"[^"]*")+)/,
    /(?<bad>[?:@$#][\p{L}\d_]+|\/\*|;|\0)/u,
    /[xX]?(?:'[^']*')+|(?:`[^`]*`)+|\[[^\]]*\]/,
    /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*|[\p{L}_][\p{L}\d_$]*/u,
    /->>|->|\|\||<>|<<|>>|[<>!=]=|[^"'`[]/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'uy',
);

/** Splits a condition into fields, placeholders, bracketed groups, and SQL that is passed on. */
export function parseWhere(where: string): { pieces: Piece[]; slots: number } {
  const refuse = (reason: string): never => {
    throw new ValidationError(`The condition ${describe(where)} ${reason}.`);
  };
  const outer: Piece[][] = [];
  let pieces: Piece[] = [];
  let slots = 0;
  for (let at = 0; at < where.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(where) ?? refuse('has a quote that is not closed');
    const [text] = match;
    const { blank, field, bad } = match.groups ?? {};
    if (blank) continue;
    if (bad) refuse(`cannot have ${describe(bad)}: it is one expression, with ? for each value`);
    if (field) pieces.push({ kind: 'field', name: field.slice(1, -1).replaceAll('""', '"') });
    else if (text === '?') pieces.push({ kind: 'slot', position: slots++ });
    else if (text === ')') pieces = outer.pop() ?? refuse('closes a bracket that is not open');
    else if (text === '(') {
      if (outer.push(pieces) > MAX_NESTING) refuse(`has brackets more than ${MAX_NESTING} deep`);
      const inner: Piece[] = [];
      pieces.push({ kind: 'group', pieces: inner });
      pieces = inner;
    } else pieces.push({ kind: 'sql', text, upper: text.toUpperCase() });
  }
  if (outer.length > 0) refuse('has a bracket that is not closed');
  return { pieces, slots };
}

export function keywordOf(piece: Piece | undefined): string {
  return piece?.kind === 'sql' ? piece.upper : '';
}
