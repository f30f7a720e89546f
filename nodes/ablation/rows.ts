import { Block, holding } from '../../engine/compute/block.js';
import { mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import { type Image, planeByPlane, type Region } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { cacheOwner, filled, inBands } from '../../engine/pixels/bands.js';
import { NO_TRACE, type Trace } from './scan.js';
import type { Row, Survey } from './survey.js';

/** Of all channels together. */
const BAND_BYTES = 8e6;

/** The image of a scan, with a line in each row. */
export function imageOfRows(description: Description, { rows, names, width }: Survey): Image {
  const line = new Float64Array(width);
  const place = (block: Block, y: number, left: number, row: Row, trace: Trace, c: number): void => {
    line.fill(NaN, row.length);
    if (row.length > 0) {
      const values = trace.values[trace.names.indexOf(names[c])] as Float64Array | undefined;
      if (values?.length !== row.length)
        throw new ScopeflowError('it changed while it was read; wait for the export to end', { file: row.file });
      line.set(values.subarray(0, width));
    }
    block.data.set((row.isReversed ? line.reverse() : line).subarray(left, left + block.width), y * block.width);
  };

  if (rows.every(({ kept, length }) => kept ?? length === 0)) {
    const read = ({ c, y, x, ...size }: Region): Promise<Block> =>
      filled('float64', size, (block) =>
        rows.slice(y, y + size.height).forEach((row, i) => place(block, i, x, row, row.kept ?? NO_TRACE, c)),
      );
    return { description, reading: { ...planeByPlane(description.shape), cheap: true }, read };
  }

  // A file holds every channel of its line, so they are parsed together and read band by band.
  const height = Math.min(rows.length, Math.ceil(BAND_BYTES / (8 * width * names.length)));
  const owner = cacheOwner();
  const makeBand = async (top: number, work: Work): Promise<Block[]> => {
    const band = rows.slice(top, top + height);
    using blocks = holding(names.map(() => Block.of('float64', width, band.length)));
    await mapAtOnce(band, work, async (row, y) => {
      const trace = row.kept ?? (await row.read?.(work)) ?? NO_TRACE;
      blocks.forEach((block, c) => place(block, y, 0, row, trace, c));
    });
    return blocks.map((block) => block.retain());
  };
  const readPiece = async (region: Region, work: Work): Promise<Block> => {
    const top = region.y - (region.y % height);
    using blocks = await work.cached(`${owner}${top}`, () => makeBand(top, work));
    return blocks[region.c].crop(region.y - top, region.x, region.height, region.width);
  };
  return {
    description,
    reading: { rows: height, order: ['t', 'z', 'y', 'c'] },
    read: (region, work) => inBands('float64', height, readPiece, region, work),
  };
}
