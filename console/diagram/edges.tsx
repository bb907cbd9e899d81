import type { ElkPoint } from 'elkjs/lib/elk-api.js';
import { memo, type ReactNode, useId } from 'react';
import { LINE_HEIGHT, TIMED } from './graph.js';
import type { PlacedEdge } from './layout.js';

const CORNER = 8;

/** The point at which a rounded corner leaves the line from `corner` to `other`. */
function towards(corner: ElkPoint, other: ElkPoint): string {
  const length = Math.hypot(other.x - corner.x, other.y - corner.y) || 1;
  const share = Math.min(CORNER / length, 0.5);
  return `${corner.x + (other.x - corner.x) * share} ${corner.y + (other.y - corner.y) * share}`;
}

function pathOf(points: ElkPoint[]): string {
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? 'L' : 'M'}${point.x} ${point.y}`;
    return `L${towards(point, before)}Q${point.x} ${point.y} ${towards(point, after)}`;
  });
  return steps.join('');
}

function Label({ x, y, width, height, lines }: NonNullable<PlacedEdge['label']>): ReactNode {
  const rows = lines.map((text, row) => ({ text, middle: y + (row + 0.5) * LINE_HEIGHT }));
  return (
    <g className="edge-label">
      <rect x={x - 2} y={y} width={width + 4} height={height} rx={4} />
      {rows.map(({ text, middle }) => (
        <text key={middle} x={x + width / 2} y={middle}>
          {text}
        </text>
      ))}
    </g>
  );
}

export const Edges = memo(function Edges({ edges }: { edges: PlacedEdge[] }): ReactNode {
  const arrow = useId();
  return (
    <g>
      <marker id={arrow} viewBox="0 0 8 8" refX={8} refY={4} markerWidth={6} markerHeight={6} orient="auto">
        <path className="arrow" d="M0 0L8 4L0 8z" />
      </marker>
      {edges.map(({ id, points }) => (
        <path
          key={id}
          className={id.startsWith(TIMED) ? 'edge timed' : 'edge'}
          d={pathOf(points)}
          markerEnd={`url(#${arrow})`}
        />
      ))}
      {edges.map(({ id, label }) => label && <Label key={id} {...label} />)}
    </g>
  );
});
