const MAX_TEXTS = 2000;

/**
 * Joins pieces of SQL, and gives the same string object for the same pieces. A newly built string
 * must be flattened and hashed to find its prepared statement, which costs a tenth of a lookup.
 */
export class Texts {
  private readonly joined = new Map<string, Map<string, string>>();
  private size = 0;

  join(head: string, tail: string): string {
    const known = this.joined.get(head)?.get(tail);
    if (known !== undefined) return known;
    if (++this.size % MAX_TEXTS === 0) this.joined.clear();
    const text = head + tail;
    this.joined.set(head, (this.joined.get(head) ?? new Map<string, string>()).set(tail, text));
    return text;
  }
}
