import { isWeb, MAX_URL_LENGTH } from '../net/urls';
import type { ExtractionRule } from '../types';

interface Element {
  getAttribute(name: string): string | null;
}

// The page's globals, as far as they are used here.
declare const document: {
  title: string;
  baseURI: string;
  querySelector(selector: string): Element | null;
};

export interface Preview {
  title: string | null;
  description: string | null;
  /** These two are http or https, or `null`. */
  image: string | null;
  canonical: string | null;
}

const MAX_TEXT = 1000;

/** Gives a `Preview`, from Open Graph, Twitter cards and plain HTML. */
export const previewRule: ExtractionRule = {
  name: 'preview',
  extractor: {
    extract: () => {
      const first = (attribute: string, ...selectors: string[]): string | undefined =>
        selectors
          .map((selector) => document.querySelector(selector)?.getAttribute(attribute)?.trim())
          .find(Boolean);
      const meta = (...names: string[]): string | undefined =>
        first(
          'content',
          ...names.map((name) => `meta[property="${name}" i], meta[name="${name}" i]`),
        );
      return {
        base: document.baseURI,
        title: meta('og:title', 'twitter:title') ?? document.title,
        description: meta('og:description', 'twitter:description', 'description'),
        image: meta('og:image', 'og:image:url', 'twitter:image'),
        canonical: first('href', 'link[rel~="canonical" i]') ?? meta('og:url') ?? document.baseURI,
      };
    },
    // Checked out here, because a page can replace any function inside it.
    afterExtract(data): Preview {
      const { base, title, description, image, canonical } = data as Record<string, unknown>;
      const text = (value: unknown): string | null =>
        (typeof value === 'string' && value.trim().slice(0, MAX_TEXT)) || null;
      const address = (value: unknown): string | null => {
        if (typeof value !== 'string' || !URL.canParse(value, String(base))) return null;
        // A relative address inherits the page's credentials.
        const url = Object.assign(new URL(value, String(base)), { username: '', password: '' });
        return isWeb(url) && url.href.length <= MAX_URL_LENGTH ? url.href : null;
      };
      return {
        title: text(title),
        description: text(description),
        image: address(image),
        canonical: address(canonical),
      };
    },
  },
};
