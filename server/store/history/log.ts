import type { Connection } from '../sql/connection';
import { historyTableOf } from '../sql/names';

/** `baseline` is an entry as it was found when history was turned on. */
export type HistoryEvent = 'create' | 'update' | 'delete' | 'baseline';

/** Writes one row per version. All else that history tells is worked out from neighbouring rows. */
export class HistoryLog {
  private readonly latest: string;
  private readonly insert: string;

  constructor(
    private readonly connection: Connection,
    prefix: string,
  ) {
    const history = historyTableOf(prefix);
    this.latest = `SELECT at, json FROM ${history} WHERE entry = ? ORDER BY version DESC LIMIT 1`;
    this.insert = `INSERT INTO ${history} (entry, event, at, json) VALUES (?, ?, ?, ?)`;
  }

  record(id: number, event: HistoryEvent, json: string | null): void {
    const latest = this.connection.statement<{ at: number; json: unknown }>(this.latest).get(id);
    if (latest?.json === json) return;
    // The clock may be set back, but an entry's versions must stay in order.
    const at = Math.max(Date.now(), latest?.at ?? 0);
    this.connection.statement(this.insert).run(id, event, at, json);
  }
}
