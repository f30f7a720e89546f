import { ticks } from 'd3-array';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SearchStatus, Trace } from '../../protocol/microscope.js';
import { numeral } from '../viewer/numerals.js';
import type { Size } from '../viewer/viewport.js';

type Scale = (value: number) => number;
type Span = readonly [number, number];

const MARGIN = { left: 50, right: 14, top: 8, bottom: 20 };

/** A drawing that fills its parent, in CSS pixels. */
export function Sheet({ label, draw }: { label: string; draw: (size: Size) => ComponentChildren }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState<Size>();
  useLayoutEffect(() => {
    const watcher = new ResizeObserver(
      ([
        {
          contentRect: { width, height },
        },
      ]) => setSize({ width, height }),
    );
    watcher.observe(box.current as HTMLDivElement);
    return () => watcher.disconnect();
  }, []);
  return (
    <div class="scope-sheet" ref={box}>
      <svg role="img" aria-label={label}>
        {size && size.width > 0 && draw(size)}
      </svg>
    </div>
  );
}

function spanOf(values: readonly number[]): Span {
  const finite = values.filter(Number.isFinite);
  const [low, high] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const pad = (high - low || Math.abs(high) || 1) * 0.05;
  return [low - pad, high + pad];
}

interface AxesProps {
  readonly label: string;
  readonly xs: Span;
  readonly ys: Span;
  readonly units: readonly [string, string];
  readonly draw: (x: Scale, y: Scale) => ComponentChildren;
}

function Axes({ label, xs, ys, units, draw }: AxesProps): JSX.Element {
  const drawAll = ({ width, height }: Size): ComponentChildren => {
    const x: Scale = (value) =>
      MARGIN.left + ((value - xs[0]) / (xs[1] - xs[0])) * (width - MARGIN.left - MARGIN.right);
    const y: Scale = (value) =>
      MARGIN.top + ((ys[1] - value) / (ys[1] - ys[0])) * (height - MARGIN.top - MARGIN.bottom);
    return (
      <>
        {ticks(...ys, Math.max(2, height / 45)).map((value) => (
          <g key={value}>
            <line class="rule" x1={x(xs[0])} x2={x(xs[1])} y1={y(value)} y2={y(value)} />
            <text x={MARGIN.left - 5} y={y(value) + 3} text-anchor="end">
              {numeral(value, 4)} {units[1]}
            </text>
          </g>
        ))}
        {ticks(...xs, Math.max(2, width / 110)).map((value) => (
          <text key={`x${value}`} x={Math.min(x(value), width - 22)} y={height - 4} text-anchor="middle">
            {numeral(value, 6)} {units[0]}
          </text>
        ))}
        {draw(x, y)}
      </>
    );
  };
  return <Sheet label={label} draw={drawAll} />;
}

const TRACES = new Map([
  ['galvo_left', ['Galvo left', 'image']],
  ['galvo_right', ['Galvo right', 'mask']],
  ['etl_left', ['ETL left', 'labels']],
  ['etl_right', ['ETL right', 'figure']],
  ['camera', ['Camera', 'number']],
]);

export function WaveformPlot({ traces, duration }: { traces: readonly Trace[]; duration: number }): JSX.Element {
  const lookOf = ({ name }: Trace): string[] => TRACES.get(name) ?? [name, 'table'];
  const outline = ({ low, high }: Trace, x: Scale, y: Scale): string => {
    const points = (volts: readonly number[]): string[] =>
      volts.map((value, span) => `${x((1000 * duration * (span + 0.5)) / volts.length)},${y(value)}`);
    return [...points(high), ...points(low).reverse()].join(' ');
  };
  return (
    <>
      <Axes
        label="The waveforms of one sweep"
        xs={[0, 1000 * duration]}
        ys={spanOf(traces.flatMap(({ low, high }) => [...low, ...high]))}
        units={['ms', 'V']}
        draw={(x, y) =>
          traces.map((trace) => (
            <polygon key={trace.name} class="trace" data-port={lookOf(trace)[1]} points={outline(trace, x, y)} />
          ))
        }
      />
      <div class="scope-legend">
        {traces.map((trace) => (
          <span key={trace.name} data-port={lookOf(trace)[1]}>
            {lookOf(trace)[0]}
          </span>
        ))}
      </div>
    </>
  );
}

export function SearchPlot({ search: { trials, unit, best } }: { search: SearchStatus }): JSX.Element {
  const scored = trials.filter(({ score }) => Number.isFinite(score)).sort((a, b) => a.value - b.value);
  const ys = spanOf(scored.map(({ score }) => score));
  const draw = (x: Scale, y: Scale): ComponentChildren => (
    <>
      <polyline class="curve" points={scored.map(({ value, score }) => `${x(value)},${y(score)}`).join(' ')} />
      {scored.map(({ pass, value, score }, index) => (
        <circle key={index} class={pass > 0 ? 'fine' : 'coarse'} cx={x(value)} cy={y(score)} r={3} />
      ))}
      {best !== undefined && <line class="best" x1={x(best)} x2={x(best)} y1={y(ys[0])} y2={y(ys[1])} />}
    </>
  );
  return (
    <Axes
      label="Sharpness over the values tried"
      xs={spanOf(trials.map(({ value }) => value))}
      ys={ys}
      units={[unit, '']}
      draw={draw}
    />
  );
}
