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

/** A warning, if labels are of another size than their image. */
export function misfitOf(labels?: PixelSource, image?: PixelSource): string | undefined {
  const [own, other] = [labels, image].map((source) => source && `${source.facts.shape.y} × ${source.facts.shape.x}`);
  if (!own || !other || own === other) return undefined;
  return `The labels are ${own} and the image ${other}, so they are scaled to fit and may not line up.`;
}
