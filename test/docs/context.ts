// What the examples in the docs take for granted.
import type * as Ripple from 'strapi-plugin-ripple';
import type * as Store from 'strapi-plugin-ripple/store';
import type * as Validate from 'strapi-plugin-ripple/validate';
import '../indexes/types';

interface Review {
  slug: string;
  film: string;
  stars: number;
  tags: string[];
  text: string;
}

declare global {
  const expect: { extend(matchers: object): void } & ((value: unknown) => jest.Matchers<void>);

  const ctx: Ripple.RequestContext;
  const documentId: string;
  const purge: (entries: Ripple.EntryRef[], options: { idempotencyKey?: string }) => Promise<void>;

  const options: Ripple.HookOptions;
  const uid: string;
  const paths: string[];
  const listener: Ripple.ChangeListener;
  const a: Ripple.EntryRef, b: Ripple.EntryRef, c: Ripple.EntryRef;

  const store: Store.JsonTableDb;
  const reviews: Store.JsonTable<Review>;

  type Users = { has(name: string): Promise<boolean> };
  const users: Users;
  const input: unknown;
  const issues: Validate.Issue[];
  const age: Validate.Schema, schema: Validate.Schema;
  const review: Validate.Schema, paging: Validate.Schema;
}
