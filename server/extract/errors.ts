/** The address is not one that may be visited. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
}

/** The page answered with a status of 400 or more. */
export class HttpError extends Error {
  override readonly name = 'HttpError';

  constructor(readonly status: number) {
    super(`The page answered ${status}.`);
  }
}

/** Thrown from `beforeExtract`, it has the next rule tried, as Puppeteer's own does. */
export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';
}

/** A size or a count has passed its limit. */
export class LimitError extends Error {
  override readonly name = 'LimitError';
}

/** The driver or the browser is missing or does not start. No page is to blame. */
export class BrowserError extends Error {
  override readonly name = 'BrowserError';
}
