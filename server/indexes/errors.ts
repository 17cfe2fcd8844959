/** The index has no complete copy yet. `settled()` waits for one. */
export class IndexNotReadyError extends Error {
  override readonly name = 'IndexNotReadyError';

  constructor(
    readonly index: string,
    options?: ErrorOptions & { reason?: string },
  ) {
    super(`The index "${index}" is not ready: ${options?.reason ?? 'it is being built'}.`, options);
  }
}
