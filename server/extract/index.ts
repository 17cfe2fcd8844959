export { WebExtractor } from './batch/web-extractor';
export { extractLinks } from './links/extract-links';
export { previewRule } from './rules/preview';

export type { ExtractionProgress, WebExtractorOptions } from './batch/web-extractor';
export type { ExtractLinksOptions } from './links/extract-links';
export type { Links } from './links/facade';
export type { LinkResult } from './links/results';
export type { Preview } from './rules/preview';
export type {
  Control,
  ExtractionRule,
  Extractor,
  Outcome,
  RulePage,
  Rules,
  UrlInput,
} from './types';
