import { defineKernel } from '../../engine/compute/kernel.js';
import { Block } from '../../engine/compute/block.js';
import { convertInto, rowLoop } from '../../engine/expression/rows.js';
import { Envelope } from '../../engine/math/distance.js';
import type { WholeArgs } from '../../engine/pixels/map-wholes.js';

/** Columns are copied out this many at a time, so that each cache line is fetched once. */
const COLUMNS = 16;

/** Replaces each value by the least of value + (step · distance)² along the line. Only finite values count. */
function erodeLine(line: Float64Array, step: number, envelope: Envelope): void {
  envelope.clear();
  for (let i = 0; i < line.length; i++) if (Number.isFinite(line[i])) envelope.add(i * step, line[i], 0);
  if (envelope.isEmpty) line.fill(NaN);
  else for (let i = 0; i < line.length; i++) line[i] = envelope.squaredAt(i * step);
}

function erodePlane({ data, width, height }: Block<'float64'>, step: number): void {
  const envelope = new Envelope(Math.max(width, height));
  for (let y = 0; y < height; y++) erodeLine(data.subarray(y * width, (y + 1) * width), step, envelope);
  const columns = new Float64Array(COLUMNS * height);
  for (let left = 0; left < width; left += COLUMNS) {
    const count = Math.min(COLUMNS, width - left);
    for (let y = 0; y < height; y++)
      for (let k = 0; k < count; k++) columns[k * height + y] = data[y * width + left + k];
    for (let k = 0; k < count; k++) erodeLine(columns.subarray(k * height, (k + 1) * height), step, envelope);
    for (let y = 0; y < height; y++)
      for (let k = 0; k < count; k++) data[y * width + left + k] = columns[k * height + y];
  }
}

/** The opening by a paraboloid: a dilation is the erosion of the negative. */
export const rollBall = defineKernel(
  import.meta.url,
  'rollBall',
  ({ inputs: [source], outputs: [output], radius }: WholeArgs<{ radius: number }>) => {
    using surface = Block.of('float64', source.width, source.height);
    using negate = rowLoop('isnan(a) ? a : 0 - b', { a: source.dtype, b: 'float64' }, 'float64');
    convertInto(surface, source);
    for (let pass = 0; pass < 2; pass++) {
      erodePlane(surface, 1 / Math.sqrt(2 * radius));
      negate(surface.address, surface.length, source.address, surface.address);
    }
    convertInto(output, surface);
  },
);
