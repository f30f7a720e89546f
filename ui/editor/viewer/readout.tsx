import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { planeIn } from './image-layer.js';
import { numeral } from './numerals.js';
import { channelIn, type Contents } from './scene.js';
import type { PixelSource } from './source.js';
import { type Point, sizeOf, toImage, viewOnto, type Viewport } from './viewport.js';

/** The pointer passes many pixels on its way to the one that is meant. */
const SETTLE_MS = 25;

interface Probe {
  readonly source: PixelSource;
  readonly at: Point & { t: number; c: number; z: number };
  readonly name?: string;
  readonly colour?: string;
}

function pixelAt(source: PixelSource, view: Viewport, pointer: Point): Point | undefined {
  const { x, y } = toImage(view, pointer);
  const { width, height } = sizeOf(source.facts);
  return x >= 0 && y >= 0 && x < width && y < height ? { x: Math.floor(x), y: Math.floor(y) } : undefined;
}

function probesAt({ source, plane, looks, labels }: Contents, view: Viewport, pointer: Point): Probe[] {
  const pixel = pixelAt(source, view, pointer);
  if (!pixel) return [];
  const probes: Probe[] = looks.map(({ c, colour }) => ({
    source,
    at: { ...pixel, ...plane, c },
    colour: looks.length > 1 ? colour : undefined,
  }));
  const under = labels && pixelAt(labels, viewOnto(view, sizeOf(source.facts), sizeOf(labels.facts)), pointer);
  if (!under) return probes;
  const at = { ...under, ...planeIn(labels, plane), c: channelIn(labels, looks) };
  return [...probes, { source: labels, at, name: labels.facts.kind === 'mask' ? 'mask' : 'label' }];
}

/** The place and the values of the pixel under the pointer. They are the pixel's own at any zoom, and never a mean. */
export function Readout({
  contents,
  view,
  pointer,
}: {
  contents: Contents;
  view: Viewport;
  pointer: Point;
}): JSX.Element | null {
  const isOverBefore = contents.before !== undefined && pointer.x < contents.split * view.width;
  const probes = isOverBefore ? [] : probesAt(contents, view, pointer);
  const key = JSON.stringify(probes.map(({ source, at }) => [source.id, at]));
  const place = JSON.stringify(probes.map(({ at }) => at));
  const [read, setRead] = useState<{ place: string; values: number[] }>();
  useEffect(() => {
    const stopper = new AbortController();
    const valueOf = async ({ source, at }: Probe): Promise<number> =>
      (await source.read({ ...at, height: 1, width: 1, step: 1 }, stopper.signal))[0];
    // The picture reports what fails.
    const ask = (): void =>
      void Promise.all(probes.map(valueOf)).then(
        (values) => setRead({ place, values }),
        () => {},
      );
    // Live frames may follow each other faster than that.
    const timer = setTimeout(ask, read?.place === place ? 0 : SETTLE_MS);
    return () => {
      clearTimeout(timer);
      stopper.abort();
    };
  }, [key]);
  if (probes.length === 0) return null;
  return (
    <output class="picture-note picture-readout" aria-live="off">
      <span class="picture-place">
        x {probes[0].at.x}, y {probes[0].at.y}
      </span>
      {probes.map(({ name, colour }, index) => (
        <span class="picture-value">
          {colour && <i style={{ background: colour }} />}
          {name && `${name} `}
          {read?.place === place ? numeral(read.values[index], 6) : '…'}
        </span>
      ))}
    </output>
  );
}
