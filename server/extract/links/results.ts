import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { JsonTable } from '../../store/json-table';
import type { JsonTableDb } from '../../store/json-table-db';
import type { Visit } from '../browser/visit';
import type { Outcome } from '../types';

export interface LinkResult {
  url: string;
  outcome: Outcome;
  /** What the rule has extracted; after a failure, at an earlier visit. It comes from another site: show it as text only. */
  data: unknown;
  /** Paths of PNG files. */
  screenshots: string[];
  error: string | null;
  /** In ISO 8601. */
  visitedAt: string;
}

/** The results of one `extractLinks`, and their pictures. */
export class Results {
  readonly table: JsonTable<LinkResult>;

  constructor(
    store: JsonTableDb,
    name: string,
    readonly directory: string,
  ) {
    const fieldIndexes = [{ field: 'outcome' }, { field: 'visitedAt' }] as const;
    this.table =
      store.getJsonTable<LinkResult>(name) ??
      store.createAndInitJsonTable<LinkResult>(name, { key: 'url', fieldIndexes });
  }

  get(url: string): LinkResult | null {
    const found = this.table.getByKey(url, { excludeFields: ['id'] });
    // Stored by name only, so that the folder can move.
    return (
      found && {
        ...found,
        screenshots: found.screenshots.map((name) => join(this.directory, name)),
      }
    );
  }

  save(url: string, { outcome, data = null, error, screenshots: pictures }: Visit): void {
    const visited = {
      url,
      outcome,
      error: error?.message.slice(0, 2000) ?? null,
      visitedAt: new Date().toISOString(),
    };
    // A site that is down for a moment keeps its preview.
    const earlier = outcome === 'failed' && this.table.getByKey(url);
    if (earlier) return void this.table.upsert({ ...earlier, ...visited });
    this.removePictures(url);
    const stem = createHash('sha256').update(url).digest('hex');
    const screenshots = pictures.map((png, at) => {
      mkdirSync(this.directory, { recursive: true });
      writeFileSync(join(this.directory, `${stem}_${at + 1}.png`), png);
      return `${stem}_${at + 1}.png`;
    });
    this.table.upsert({ ...visited, data, screenshots });
  }

  remove(url: string): void {
    this.removePictures(url);
    this.table.deleteByKey(url);
  }

  private removePictures(url: string): void {
    for (const file of this.get(url)?.screenshots ?? []) rmSync(file, { force: true });
  }
}
