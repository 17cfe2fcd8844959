import type { Core } from '@strapi/strapi';
import type { Values } from '../content/entry';
import { interceptRowWrites } from '../content/row-writes';
import { Sql } from '../content/sql';
import { lockType } from '../content/type-lock';
import type { Variable } from '../changes/context';
import type { Engine } from '../changes/engine';
import type { Action } from '../changes/events';
import { GuardedCall } from './guarded-call';
import { RuleBook, type Rule, type RuleOptions } from './rule-book';

const CONTAINER_KEY = 'ripple.rules';

/** Deleting and unpublishing leave no entry to judge. */
const JUDGED: ReadonlySet<string> = new Set<Action>([
  'create',
  'update',
  'clone',
  'publish',
  'discardDraft',
]);

/** Applies rules to Document Service writes. */
export class Enforcer {
  private readonly book = new RuleBook();
  private readonly calls: Variable<GuardedCall>;

  /** Call it in the register phase, after installing the engine. */
  static install(strapi: Core.Strapi, engine: Engine): Enforcer {
    const enforcer = new Enforcer(strapi, engine);
    strapi.add(CONTAINER_KEY, enforcer);
    return enforcer;
  }

  static of(strapi: Core.Strapi): Enforcer {
    return strapi.get<Enforcer>(CONTAINER_KEY);
  }

  private constructor(
    private readonly strapi: Core.Strapi,
    private readonly engine: Engine,
  ) {
    this.calls = engine.context.variable();
    strapi.documents.use((context, next) => {
      const { action, uid } = context;
      if (!JUDGED.has(action) || this.book.of(uid).length === 0) return next();
      return this.guard(uid, action as Action, context.params, next) as ReturnType<typeof next>;
    });
  }

  /** Call it before starting the engine, whose wrapping of lifecycles must enclose this one. */
  start(): void {
    const callOn = (uid: string): GuardedCall | undefined => {
      const call = this.calls.get();
      return call?.running && call.facts.uid === uid ? call : undefined;
    };
    interceptRowWrites(this.strapi.db, {
      beforeUpdate: (event) => callOn(event.uid)?.beforeUpdate(event),
      written: (kind, event) => callOn(event.uid)?.written(kind, event),
    });
  }

  get ruleSets(): RuleBook['all'] {
    return this.book.all;
  }

  addRules(uid: string, rules: Rule | readonly Rule[], options?: RuleOptions): () => void {
    return this.book.add(this.engine.catalog, uid, rules, options);
  }

  private async guard(
    uid: string,
    action: Action,
    params: Values,
    next: () => unknown,
  ): Promise<unknown> {
    const { tables, capture } = this.engine;
    // Until the schema is in sync, writes are migrations.
    if (!tables) return next();
    const sets = this.book.of(uid);
    return capture.transactions.run(async (trx, owned) => {
      const sql = new Sql(tables, trx);
      if (sets.some(({ contentRules }) => contentRules.some((rule) => rule.needsTurns)))
        await lockType(sql, uid);
      const patch = (params.data ?? {}) as Values;
      const spansLocales = params.locale === '*' || Array.isArray(params.locale);
      const call = new GuardedCall(
        this.strapi,
        { sql, sets, patch, uid, action, actor: capture.actor },
        spansLocales,
      );
      const work = async (): Promise<unknown> => {
        try {
          const result = await this.calls.run(call, next);
          await call.finish();
          return result;
        } finally {
          call.running = false;
        }
      };
      return owned
        ? work()
        : capture.transactions.savepoints.run(trx, work, () => call.refusal !== undefined);
    });
  }
}
