import { groupBy } from 'lodash';
import type { Entry } from '../content/entry';
import { holdersOfEntries, type Holding } from '../content/holders';
import type { Stop } from '../content/path';
import { routeKey, type Route } from '../content/route';
import type { Sql } from '../content/sql';
import type { ChangeSet, Origin } from './origins';
import { reports, type Watch } from './watch';

/** An entry at a stop, with the entries one stop nearer the start that link to it. */
export interface Node {
  readonly entry: Entry;
  readonly holders: Set<Node>;
  /** Whether it is an entry to report. */
  readonly reported: boolean;
  /** Whether it, or any entry on the way back from it, is. */
  leadsToReport: boolean;
}

/** The nodes of one stop. */
class Nodes {
  readonly all: Node[] = [];
  /** A row that has changed its identity is two entries. */
  private readonly byRow = new Map<number, Node[]>();

  constructor(private readonly isReported: (entry: Entry) => boolean) {}

  of(entry: Entry): Node {
    const ofRow = this.byRow.get(entry.id) ?? [];
    const known = ofRow.find((node) => node.entry.key === entry.key);
    if (known) return known;
    const reported = this.isReported(entry);
    const node = { entry, holders: new Set<Node>(), reported, leadsToReport: reported };
    ofRow.push(node);
    this.byRow.set(entry.id, ofRow);
    this.all.push(node);
    return node;
  }
}

/** Walks paths backwards. One walker serves a commit, so that listeners share equal queries. */
export class Walker {
  private readonly answers = new Map<string, Holding<string>[]>();

  constructor(
    private readonly sql: Sql,
    private readonly changes: ChangeSet,
  ) {}

  /** Takes one query per route of the path, and gives the node of each origin that matters. */
  async walk<O extends Omit<Origin, 'change'>>(
    watch: Watch,
    origins: readonly O[],
  ): Promise<Map<O, Node>> {
    const { start, stops } = watch.graph;
    const nodes = new Map<Stop, Nodes>();
    for (const stop of stops)
      nodes.set(stop, new Nodes((entry) => stop === start && this.isReported(watch, entry)));
    const at = (stop: Stop): Nodes => nodes.get(stop) as Nodes;
    const found = new Map<O, Node>();
    const gains = new Map<Node, ReadonlySet<string>>();
    for (const origin of origins) {
      const node = at(origin.stop).of(origin.entry);
      found.set(origin, node);
      gains.set(node, origin.gained);
    }

    for (const stop of stops) {
      for (const { route, to } of stop.exits) {
        const targets = at(to).all;
        if (targets.length === 0) continue;
        const reached = groupBy(targets, ({ entry }) => entry.key);
        for (const { holder, held } of await this.holders(route, targets)) {
          const holderNode = at(stop).of(holder);
          if (gains.get(holderNode)?.has(held)) continue;
          for (const node of reached[held] ?? []) node.holders.add(holderNode);
        }
      }
    }
    for (const stop of stops.toReversed()) {
      for (const node of at(stop).all)
        node.leadsToReport ||= [...node.holders].some((holder) => holder.leadsToReport);
    }
    for (const [origin, node] of found) if (!node.leadsToReport) found.delete(origin);
    return found;
  }

  private isReported(watch: Watch, entry: Entry): boolean {
    return reports(watch, entry) && (watch.path === '' || !this.changes.creationOrDeletion(entry));
  }

  private async holders(route: Route, nodes: readonly Node[]): Promise<Holding<string>[]> {
    const entries = nodes.map(({ entry }) => entry);
    const question = `${routeKey(route)} ${entries.map(({ id }) => id).join()}`;
    const answer = this.answers.get(question) ?? (await holdersOfEntries(this.sql, route, entries));
    this.answers.set(question, answer);
    return answer;
  }
}

/** The entries to report for changes at these nodes, by row id. */
export function affectedBy(origins: Iterable<Node>): Entry[] {
  const seen = new Set(origins);
  for (const node of seen) for (const holder of node.holders) seen.add(holder);
  return [...seen]
    .filter(({ reported }) => reported)
    .map(({ entry }) => entry)
    .sort((a, b) => a.id - b.id);
}
