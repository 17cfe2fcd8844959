import type { Core } from '@strapi/strapi';
import type { EntryRef } from '../../content/entry';
import type { Blueprint } from '../../indexes/blueprint';
import type { LinkView } from './responses';

type Outcome = LinkView['outcome'];

/** What the settings page needs of an `extractLinks`, whose code is optional and lies above it. */
export interface LinkSet {
  readonly field: string;
  readonly blueprint: Blueprint;
  state(): { waiting: number; error: string | null };
  list(query: { outcome?: readonly Outcome[]; offset?: number; limit?: number }): Promise<{
    results: {
      url: string;
      outcome: Outcome;
      data: unknown;
      error: string | null;
      visitedAt: string;
    }[];
    total: number;
  }>;
  usedBy(url: string): Promise<Omit<EntryRef, 'id'>[]>;
  refresh(url?: string): Promise<void>;
}

const sets = new WeakMap<Core.Strapi, Map<string, LinkSet>>();

export function linkSetsOf(strapi: Core.Strapi): Map<string, LinkSet> {
  if (!sets.has(strapi)) sets.set(strapi, new Map());
  return sets.get(strapi) as Map<string, LinkSet>;
}
