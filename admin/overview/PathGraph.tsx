import { Graph, layout } from '@dagrejs/dagre';
import { Box } from '@strapi/design-system';
import { useMemo, type ReactElement } from 'react';
import { useTheme } from 'styled-components';
import type { Overview } from '../../server/plugin/admin/responses';
import { useTranslate } from '../translations';

const CHARACTER_WIDTH = 7.5;
const NODE_HEIGHT = 36;

type Props = Pick<Overview, 'types' | 'links'>;
interface Point {
  x: number;
  y: number;
}

function arrange({ types, links }: Props) {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 16, edgesep: 16, ranksep: 48, marginx: 8, marginy: 8 });
  for (const { uid, label } of types) {
    graph.setNode(uid, { width: label.length * CHARACTER_WIDTH + 32, height: NODE_HEIGHT });
  }
  for (const { from, to, label } of links) {
    graph.setEdge(
      from,
      to,
      { width: label.length * CHARACTER_WIDTH, height: 18, labelpos: 'c' },
      label,
    );
  }
  layout(graph);
  return {
    size: graph.graph() as { width: number; height: number },
    nodes: types.map((type) => ({
      ...(graph.node(type.uid) as Point & { width: number }),
      ...type,
    })),
    edges: links.map((link) => ({
      ...(graph.edge(link.from, link.to, link.label) as Point & { width: number; points: Point[] }),
      ...link,
    })),
  };
}

/** A smooth line from the first point to the last, drawn towards those between. */
function curve([start, ...rest]: Point[]): string {
  const steps = rest.map((point, at) => {
    const next = rest[at + 1];
    if (!next) return `L${point.x},${point.y}`;
    return `Q${point.x},${point.y} ${(point.x + next.x) / 2},${(point.y + next.y) / 2}`;
  });
  return `M${start?.x},${start?.y} ${steps.join(' ')}`;
}

export function PathGraph({ types, links }: Props): ReactElement {
  const t = useTranslate();
  const { colors } = useTheme();
  const { size, nodes, edges } = useMemo(() => arrange({ types, links }), [types, links]);
  const labelOf = (uid: string): string => types.find((type) => type.uid === uid)?.label ?? uid;
  const description = links
    .map(({ from, to, label }) => t('graph.link', { from: labelOf(from), to: labelOf(to), label }))
    .join('; ');
  const centred = { textAnchor: 'middle', dominantBaseline: 'central' } as const;
  return (
    <Box overflow="auto" tabIndex={0}>
      <svg
        role="img"
        aria-label={description || t('graph.title')}
        width={size.width}
        height={size.height}
      >
        <marker
          id="ripple-arrow"
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerWidth="7"
          markerHeight="7"
          orient="auto"
        >
          <path d="M0,0 L8,4 L0,8 z" fill={colors.neutral500} />
        </marker>
        {edges.map(({ from, to, label, points, x, y, width }) => (
          <g key={`${from} ${to} ${label}`}>
            <path
              d={curve(points)}
              fill="none"
              stroke={colors.neutral500}
              markerEnd="url(#ripple-arrow)"
            />
            <rect x={x - width / 2} y={y - 9} width={width} height={18} fill={colors.neutral0} />
            <text x={x} y={y} {...centred} fontSize={12} fill={colors.neutral700}>
              {label}
            </text>
          </g>
        ))}
        {nodes.map(({ uid, label, isWatched, x, y, width }) => (
          <g key={uid}>
            <title>{uid}</title>
            <rect
              x={x - width / 2}
              y={y - NODE_HEIGHT / 2}
              width={width}
              height={NODE_HEIGHT}
              rx={4}
              fill={isWatched ? colors.primary100 : colors.neutral100}
              stroke={isWatched ? colors.primary600 : colors.neutral300}
            />
            <text x={x} y={y} {...centred} fontSize={13} fontWeight={600} fill={colors.neutral800}>
              {label}
            </text>
          </g>
        ))}
      </svg>
    </Box>
  );
}
