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
    const nodes = new Map<Stop, Map<string, Node>>(stops.map((stop) => [stop, new Map()]));
    const nodeAt = (stop: Stop, entry: Entry): Node => {
      const row = `${entry.id} ${entry.key}`;
      const known = nodes.get(stop)?.get(row);
      if (known) return known;
      const reported = stop === start && this.isReported(watch, entry);
      const node = { entry, holders: new Set<Node>(), reported, leadsToReport: reported };
      nodes.get(stop)?.set(row, node);
      return node;
    };
    const nodesAt = (stop: Stop): Node[] => [...(nodes.get(stop)?.values() ?? [])];
    const originNodes = origins.map(
      (origin) => [origin, nodeAt(origin.stop, origin.entry)] as const,
    );
    const gains = new Map(originNodes.map(([{ gained }, node]) => [node, gained]));

    for (const stop of stops) {
      for (const { route, to } of stop.exits) {
        const reached = groupBy(nodesAt(to), ({ entry }) => entry.key);
        for (const { holder, held } of await this.holders(route, nodesAt(to))) {
          const holderNode = nodeAt(stop, holder);
          if (gains.get(holderNode)?.has(held)) continue;
          for (const node of reached[held] ?? []) node.holders.add(holderNode);
        }
      }
    }
    for (const node of stops.toReversed().flatMap(nodesAt)) {
      node.leadsToReport ||= [...node.holders].some((holder) => holder.leadsToReport);
    }
    return new Map(originNodes.filter(([, node]) => node.leadsToReport));
  }

  private isReported(watch: Watch, entry: Entry): boolean {
    return reports(watch, entry) && (watch.path === '' || !this.changes.creationOrDeletion(entry));
  }

  private async holders(route: Route, nodes: readonly Node[]): Promise<Holding<string>[]> {
    if (nodes.length === 0) return [];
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
