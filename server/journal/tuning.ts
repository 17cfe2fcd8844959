/** The settings of the background work. They are read at each use, so they can change at run time. */
export interface Tuning {
  /** How often to look for other instances' changes and for retries. @default 500 */
  pollMs: number;
  /** How long the journal reaches back. @default 7 */
  retentionDays: number;
  /** How often a delivery is tried before it is parked. @default 10 */
  maxAttempts: number;
  /** The wait before the first retry. It doubles each time, up to five minutes. @default 1000 */
  retryDelayMs: number;
  /** How long after an instance has died another takes over its deliveries. @default 10 */
  claimSeconds: number;
  /** When a call of a durable listener, a sink or an asynchronous `map` counts as failed. @default 60 */
  timeoutSeconds: number;
  /** How often each index is verified and repaired. 0 is never. @default 0 */
  verifyEveryMinutes: number;
}

export const DAY_MS = 86_400_000;
