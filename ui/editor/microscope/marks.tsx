/** What the camera's view draws over a frame. */
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Region } from '../../protocol/microscope.js';
import { followDrag } from '../controls/drag.js';
import { type Point, type Size, toImage, toScreen, type Viewport } from '../viewer/viewport.js';

export const SATURATED = 65535;
/** The marks are no finer than this, so that a single pixel of a large frame still shows. */
const MOST_MARKS = 512;

export interface Pixels extends Size {
  readonly samples: Uint16Array;
}

export interface Levels {
  readonly mean: number;
  readonly highest: number;
  readonly saturated: number;
}

export function levelsOf(
  { samples, width, height }: Pixels,
  region: Region = { x: 0, y: 0, width: 1, height: 1 },
): Levels {
  const [left, right] = [Math.floor(region.x * width), Math.min(Math.ceil((region.x + region.width) * width), width)];
  const [top, bottom] = [
    Math.floor(region.y * height),
    Math.min(Math.ceil((region.y + region.height) * height), height),
  ];
  let [sum, highest, saturated] = [0, 0, 0];
  for (let y = top; y < bottom; y++) {
    for (let index = y * width + left; index < y * width + right; index++) {
      const value = samples[index];
      sum += value;
      if (value > highest) highest = value;
      if (value === SATURATED) saturated++;
    }
  }
  return { mean: sum / ((right - left) * (bottom - top)), highest, saturated };
}

function Saturation({ pixels }: { pixels: Pixels }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const { samples, width, height } = pixels;
    const step = Math.ceil(Math.max(width, height) / MOST_MARKS);
    const image = new ImageData(Math.ceil(width / step), Math.ceil(height / step));
    for (let at = samples.indexOf(SATURATED); at >= 0; at = samples.indexOf(SATURATED, at + 1)) {
      const mark = 4 * (Math.floor(at / width / step) * image.width + Math.floor((at % width) / step));
      image.data[mark] = image.data[mark + 3] = 255;
    }
    const own = Object.assign(canvas.current as HTMLCanvasElement, { width: image.width, height: image.height });
    own.getContext('2d')?.putImageData(image, 0, 0);
  }, [pixels]);
  return <canvas ref={canvas} class="scope-saturation" />;
}

interface MarksProps {
  readonly view: Viewport;
  readonly pixels: Pixels;
  readonly hasCrosshair: boolean;
  readonly showsSaturation: boolean;
  readonly region?: Region;
  /** Set while a drag draws the region. */
  readonly onRegion?: (region: Region) => void;
  readonly onDrawn: () => void;
}

const percent = (share: number): string => `${100 * share}%`;

export function Marks({
  view,
  pixels,
  hasCrosshair,
  showsSaturation,
  region,
  onRegion,
  onDrawn,
}: MarksProps): JSX.Element {
  const corner = toScreen(view, { x: 0, y: 0 });
  const [width, height] = [pixels.width * view.zoom, pixels.height * view.zoom];

  function draw(press: PointerEvent): void {
    const shareAt = (dx: number, dy: number): Point => {
      const { x, y } = toImage(view, { x: start.x + dx, y: start.y + dy });
      return { x: Math.min(Math.max(x / pixels.width, 0), 1), y: Math.min(Math.max(y / pixels.height, 0), 1) };
    };
    const start = { x: press.offsetX, y: press.offsetY };
    const from = shareAt(0, 0);
    const move = (dx: number, dy: number): void => {
      const to = shareAt(dx, dy);
      const size = { width: Math.abs(to.x - from.x), height: Math.abs(to.y - from.y) };
      if (size.width * size.height > 0) onRegion?.({ x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), ...size });
    };
    press.preventDefault();
    followDrag(press, move, onDrawn);
  }
  return (
    <div class={`scope-marks ${onRegion ? 'drawing' : ''}`} onPointerDown={draw}>
      <div style={{ left: `${corner.x}px`, top: `${corner.y}px`, width: `${width}px`, height: `${height}px` }}>
        {showsSaturation && <Saturation pixels={pixels} />}
        {hasCrosshair && <i class="scope-crosshair" />}
        {region && (
          <i
            class="scope-region"
            style={{
              left: percent(region.x),
              top: percent(region.y),
              width: percent(region.width),
              height: percent(region.height),
            }}
          />
        )}
      </div>
    </div>
  );
}
