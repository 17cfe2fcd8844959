import { keywordOf, type Piece } from './where-syntax';

const words = (list: string): Set<string> => new Set(list.split(' '));
const SEPARATORS = words('AND OR , CASE WHEN THEN ELSE END ESCAPE');
const COMPARISONS = words('= == != <> < <= > >= IS IN LIKE GLOB REGEXP BETWEEN');
/** These may stand beside an operand without making it another value. */
const FILLERS = words('NOT DISTINCT FROM COLLATE NOCASE BINARY RTRIM');

/**
 * For each placeholder, the field that it is compared with. Only a bare field counts: the `?` in
 * `length("name") > ?` is no name, and must not go through the transform of names.
 */
export function targetsIn(
  pieces: readonly Piece[],
  targets = new Map<number, string>(),
): Map<number, string> {
  for (const piece of pieces) if (piece.kind === 'group') targetsIn(piece.pieces, targets);
  for (const predicate of split(pieces)) {
    const operator = predicate.findIndex((piece) => COMPARISONS.has(keywordOf(piece)));
    if (operator < 0) continue;
    const [left, right] = [predicate.slice(0, operator), predicate.slice(operator + 1)];
    pair(left, right, targets);
    pair(right, left, targets);
  }
  return targets;
}

function split(pieces: readonly Piece[]): Piece[][] {
  const parts: Piece[][] = [[]];
  let inBetween = false;
  for (const piece of pieces) {
    const keyword = keywordOf(piece);
    if (SEPARATORS.has(keyword) && !(inBetween && keyword === 'AND')) parts.push([]);
    else parts.at(-1)?.push(piece);
    if (keyword === 'BETWEEN' || keyword === 'AND') inBetween = keyword === 'BETWEEN';
  }
  return parts;
}

function pair(fieldSide: Piece[], valueSide: Piece[], targets: Map<number, string>): void {
  const [only, ...others] = fieldSide.filter((piece) => !FILLERS.has(keywordOf(piece)));
  if (!only || others.length > 0) return;
  if (only.kind === 'field') {
    for (const position of slotsIn(valueSide)) targets.set(position, only.name);
  } else if (only.kind === 'group') {
    // Brackets around a field, or a row of fields: ("a", "b") = (?, ?).
    const columns = split(only.pieces);
    const rows = columns.length === 1 ? [[valueSide]] : rowsIn(valueSide);
    for (const row of rows) columns.forEach((column, at) => pair(column, row[at] ?? [], targets));
  }
}

function rowsIn(pieces: readonly Piece[]): Piece[][][] {
  return pieces.flatMap((piece) => {
    if (piece.kind !== 'group') return [];
    const isList = piece.pieces.some(({ kind }) => kind === 'group');
    return isList ? rowsIn(piece.pieces) : [split(piece.pieces)];
  });
}

/** Not those in a subquery, nor any argument of a function but the first. */
function slotsIn(pieces: readonly Piece[]): number[] {
  return pieces.flatMap((piece, at) => {
    if (piece.kind === 'slot') return [piece.position];
    if (piece.kind !== 'group' || keywordOf(piece.pieces[0]) === 'SELECT') return [];
    const before = keywordOf(pieces[at - 1]);
    const isCall = /^\w/.test(before) && before !== 'AND' && !FILLERS.has(before);
    return slotsIn(isCall ? (split(piece.pieces)[0] ?? []) : piece.pieces);
  });
}
