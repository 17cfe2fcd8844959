export function addExtractCommand(..._: unknown[]): void {}
