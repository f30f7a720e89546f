/** How another output lines up with the image that is shown. */
import { useMemo } from 'preact/hooks';
import type { Keys } from '../../protocol/graphs.js';
import type { PixelSource } from './source.js';
import type { Opened } from './use-preview.js';

const keysOf = ({ preview }: Opened): Keys => preview?.items[preview.item] ?? {};

/** An item that was split off along T or Z goes with that plane of an output that is still whole. */
export function useBeside(shown: Opened, other: Opened): Opened {
  const { pixels, spots } = other;
  const indices = (['t', 'z'] as const).flatMap((axis) => {
    const key = keysOf(shown)[axis];
    const isSplit = /^\d+$/.test(key) && !(axis in keysOf(other)) && shown.pixels?.facts.shape[axis] === 1;
    return isSplit && Number(key) < (pixels?.facts.shape[axis] ?? Infinity) ? [[axis, Number(key)] as const] : [];
  });
  const suffix = indices.join();
  const pinned = useMemo((): Partial<Opened> => {
    const plane = Object.fromEntries(indices);
    return {
      pixels: pixels && {
        ...pixels,
        id: pixels.id + suffix,
        read: (tile, signal) => pixels.read({ ...tile, ...plane }, signal),
      },
      spots: spots && { id: spots.id + suffix, read: (at, signal) => spots.read({ ...at, ...plane }, signal) },
    };
  }, [pixels, spots, suffix]);
  return { ...other, ...pinned };
}

/** A warning, if another image does not cover the same field. A binned or resized one does. */
export function misfitOf(what: string, other?: PixelSource, image?: PixelSource): string | undefined {
  if (!other || !image) return undefined;
  const [a, b] = [other.facts, image.facts];
  const fits = (axis: 'y' | 'x'): boolean => {
    const [own, theirs] = [a.pixelSize[axis], b.pixelSize[axis]];
    if (own === null || theirs === null) return a.shape[axis] === b.shape[axis];
    return (
      Math.abs(a.shape[axis] * own - b.shape[axis] * theirs) < Math.max(own, theirs) || a.shape[axis] === b.shape[axis]
    );
  };
  if (fits('y') && fits('x')) return undefined;
  return `${what} (${a.shape.y} × ${a.shape.x}) and the image (${b.shape.y} × ${b.shape.x}) differ in size, and may not line up.`;
}
