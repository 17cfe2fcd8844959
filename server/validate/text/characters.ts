// A character is what a person sees as one: a letter with its accents, a flag, a family emoji.

/** Below U+0300 nothing combines, except CR with LF. */
const MAY_COMBINE = /\r|[\u0300-\uffff]/;

/** The segmenter's time per character grows with the text, so it gets a window at a time. */
const WINDOW = 256;

let segmenter: Intl.Segmenter | undefined;

/** Counts characters up to `limit`, and gives the offset at which the last counted one ends. */
export function countCharacters(text: string, limit: number): { count: number; end: number } {
  if (!MAY_COMBINE.test(text)) {
    const count = Math.min(text.length, limit);
    return { count, end: count };
  }
  segmenter ??= new Intl.Segmenter();
  let [count, end, size] = [0, 0, WINDOW];
  while (end < text.length && count < limit) {
    const start = end;
    const isLast = start + size >= text.length;
    for (const { index, segment } of segmenter.segment(text.slice(start, start + size))) {
      // What touches the window's edge, or half a surrogate pair there, may go on beyond it.
      if (count === limit || (!isLast && index + segment.length >= size - 1)) break;
      count += 1;
      end += segment.length;
      if (size > WINDOW) break;
    }
    size = end === start ? size * 2 : WINDOW;
  }
  return { count, end };
}
