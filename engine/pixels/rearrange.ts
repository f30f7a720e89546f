/** Operations that only choose which pixels go where. They compute nothing, and keep masks and labels as they are. */
import { type Description, type Grid, regridded, reshaped, untimed } from '../data/description.js';
import { exactFloat } from '../data/dtype.js';
import type { Image, Plane, Region } from '../data/image.js';
import { withType } from './map-pixels.js';

function rerouted(
  { reading }: Image,
  description: Description,
  route: (region: Region) => readonly [Image, Region],
): Image {
  return {
    description,
    reading: { ...reading, rows: Math.min(reading.rows, description.shape.y) },
    read(region, work) {
      const [source, part] = route(region);
      return source.read(part, work);
    },
  };
}

/** A box that lies within the image. */
export function cropped(
  image: Image,
  box: Readonly<Record<'z' | 'y' | 'x', { start: number; length: number }>>,
): Image {
  return rerouted(image, regridded(image.description, box), (region) => [
    image,
    { ...region, z: region.z + box.z.start, y: region.y + box.y.start, x: region.x + box.x.start },
  ]);
}

/** The grid that indices lie on. Unevenly spaced ones have no step. */
function gridOf(picks: readonly number[]): Grid & { isEven: boolean } {
  const step = picks.length > 1 ? picks[1] - picks[0] : 1;
  const isEven = step !== 0 && picks.every((index, place) => index === picks[0] + place * step);
  return { length: picks.length, start: picks[0], step: isEven ? step : 1, isEven };
}

/** The listed time points, channels and planes, in the order given. An axis without a list is kept whole. */
export function picked(image: Image, picks: Partial<Record<keyof Plane, readonly number[]>>): Image {
  const [t, z] = [picks.t && gridOf(picks.t), picks.z && gridOf(picks.z)];
  const moved = regridded(image.description, { t, z });
  const among = <T>(all: readonly T[], axis: keyof Plane): readonly T[] =>
    picks[axis]?.map((index) => all[index]) ?? all;
  const description = {
    ...reshaped(moved, { c: picks.c?.length ?? moved.shape.c }),
    channels: among(image.description.channels, 'c').map((channel) =>
      channel.times?.length === image.description.shape.t
        ? { ...channel, times: among(channel.times, 't').map((row) => among(row, 'z')) }
        : channel,
    ),
    timeStep: t?.isEven === false ? null : moved.timeStep,
    pixelSize: { ...moved.pixelSize, ...(z?.isEven === false && { z: null }) },
  };
  return rerouted(image, description, (region) => [
    image,
    {
      ...region,
      t: picks.t?.[region.t] ?? region.t,
      c: picks.c?.[region.c] ?? region.c,
      z: picks.z?.[region.z] ?? region.z,
    },
  ]);
}

/**
 * Images one after another along an axis; their other lengths must agree. Calibration is the first image's. Mixed
 * types give the smallest float that holds them all.
 */
export function joined(images: readonly Image[], axis: keyof Plane): Image {
  const descriptions = images.map((image) => image.description);
  const [first] = descriptions;
  const dtypes = [...new Set(descriptions.map(({ dtype }) => dtype))];
  const dtype = dtypes.length === 1 ? first.dtype : exactFloat(...dtypes);
  const places = images.flatMap((image) => {
    const source = withType(image, dtype);
    return Array.from({ length: image.description.shape[axis] }, (_, index) => ({ source, index }));
  });
  const description: Description = {
    ...reshaped(first, { [axis]: places.length }),
    dtype,
    kind: descriptions.every(({ kind }) => kind === first.kind) ? first.kind : 'intensity',
    channels: axis === 'c' ? descriptions.flatMap(({ channels }) => channels) : untimed(first.channels),
  };
  const cheap = places.every(({ source }) => source.reading.cheap);
  return rerouted({ ...images[0], reading: { ...images[0].reading, cheap } }, description, (region) => {
    const { source, index } = places[region[axis]];
    return [source, { ...region, [axis]: index }];
  });
}
