import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { followDrag } from '../controls/drag.js';
import type { Limits, Spread } from './contrast.js';

const HEIGHT = 40;

export interface HistogramProps {
  readonly spread: Spread;
  readonly limits: Limits;
  readonly colour?: string;
  readonly isWhole: boolean;
  readonly onChange: (limits: Limits) => void;
}

/** The values on screen, with counts on a logarithmic scale. Dragging moves the nearer limit. */
export function Histogram({
  spread: { range, counts },
  limits,
  colour,
  isWhole,
  onChange,
}: HistogramProps): JSX.Element {
  // The axis holds still during a drag.
  const held = useRef<Limits | undefined>(undefined);
  const [from, to] = held.current ?? [Math.min(range[0], ...limits), Math.max(range[1], ...limits)];
  const shareOf = (value: number): number => (value - from) / (to - from || 1);
  const most = Math.log1p(Math.max(1, ...counts));
  const edgeOf = (bin: number): number => 100 * shareOf(range[0] + (bin / counts.length) * (range[1] - range[0]));
  const bars = counts.map((count, bin) => `V${HEIGHT * (1 - (0.95 * Math.log1p(count)) / most)}H${edgeOf(bin + 1)}`);

  const press = (event: PointerEvent): void => {
    const { left, width } = (event.currentTarget as Element).getBoundingClientRect();
    const valueAt = (dx: number): number =>
      from + Math.min(Math.max((event.clientX + dx - left) / width, 0), 1) * (to - from);
    const isLow = Math.abs(valueAt(0) - limits[0]) < Math.abs(valueAt(0) - limits[1]);
    const least = isWhole ? 1 : (to - from) / 1000;
    const move = (dx: number): void => {
      const value = isWhole ? Math.round(valueAt(dx)) : valueAt(dx);
      onChange(
        isLow ? [Math.min(value, limits[1] - least), limits[1]] : [limits[0], Math.max(value, limits[0] + least)],
      );
    };
    event.preventDefault();
    held.current = [from, to];
    move(0);
    followDrag(event, move, () => (held.current = undefined));
  };
  const [low, high] = limits.map(shareOf).sort((a, b) => a - b);
  return (
    <div class="histogram" title="The values on screen. Drag to set black and white." onPointerDown={press}>
      <svg
        viewBox={`0 0 100 ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label="Histogram"
        style={{ '--ink': colour }}
      >
        {counts.length > 0 && <path d={`M${edgeOf(0)} ${HEIGHT}${bars.join('')}V${HEIGHT}Z`} />}
      </svg>
      <div class="histogram-window" style={{ left: `${100 * low}%`, right: `${100 * (1 - high)}%` }} />
    </div>
  );
}
