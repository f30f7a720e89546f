import type { Facilities } from '../../engine/compute/facilities.js';
import type { Work } from '../../engine/compute/work.js';
import { describe } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { type Table, tableOfRows } from '../../engine/data/table.js';
import { listFiles } from '../../engine/files/pattern.js';
import { defineNode, type ParamValues } from '../../engine/node/define.js';
import { choice, number, path } from '../../engine/node/params.js';
import { displayPath } from '../../engine/text/paths.js';
import { FORMATS, openScan } from './layouts.js';
import { imageOfRows } from './rows.js';
import type { Settings } from './scan.js';
import { survey } from './survey.js';

const PARAMS = {
  path: path({ required: true, help: 'The folder or file of a scan, or a pattern such as `*.b` for several' }),
  format: choice(FORMATS, { default: 'auto', help: 'The layout; auto takes the first that fits' }),
  mode: choice(['auto', 'raster', 'spot'], { default: 'auto', help: 'auto is spot for Nu and for pew spot files' }),
  spotSize: number({
    exclusiveMinimum: 0,
    unit: 'µm',
    help: "The distance between lines, or between spots along X; by default the file's, else 35 (spots: 100)",
  }),
  spotSizeY: number({
    exclusiveMinimum: 0,
    unit: 'µm',
    help: "The distance between spots along Y; by default the file's, else spotSize",
  }),
  speed: number({ exclusiveMinimum: 0, unit: 'µm/s', help: "Of the laser; by default the file's, else 140" }),
  scanTime: number({ exclusiveMinimum: 0, unit: 's', help: "Between samples; by default the file's, else 0.25" }),
  ragged: choice(['pad', 'trim', 'error'], { default: 'pad', help: 'For lines of unequal length' }),
  missing: choice(['fill', 'skip', 'error'], { default: 'fill', help: 'For a missing line' }),
  signal: choice(['counter', 'analog'], { default: 'counter', help: 'Which detector mode of a thermo export' }),
};

type Outputs = { image: Image; channels: Table; scan: Table };

/** Each setting comes from the first source that has it. */
function pixelOf(
  hasSpots: boolean,
  sources: readonly Settings[],
  warn: (message: string) => void,
): Record<'scan_time' | 'pixel_width' | 'pixel_height', number> {
  const known = (name: keyof Settings): number | undefined =>
    sources.map((source) => source[name]).find((value = NaN) => value > 0 && value < Infinity);
  const setting = (name: keyof Settings, usual: number): number => {
    if (!known(name)) warn(`it does not give ${name}, so ${usual} ${PARAMS[name].schema.unit} is assumed; set ${name}`);
    return known(name) ?? usual;
  };
  const spotSize = setting('spotSize', hasSpots ? 100 : 35);
  if (hasSpots) return { scan_time: NaN, pixel_width: spotSize, pixel_height: known('spotSizeY') ?? spotSize };
  const scanTime = setting('scanTime', 0.25);
  return { scan_time: scanTime, pixel_width: setting('speed', 140) * scanTime, pixel_height: spotSize };
}

async function readScan(file: string, params: ParamValues<typeof PARAMS>, work: Work): Promise<Outputs> {
  const scan = await openScan(file, params.format, params.signal, work);
  const found = await survey(file, scan.lines, params, work);
  const { names, rows, width, measured } = found;
  const hasSpots = params.mode === 'auto' ? scan.hasSpots === true : params.mode === 'spot';
  // In a raster, spotSize is the distance between lines, which for spots is spotSizeY.
  const stated = [scan.settings ?? {}, measured].map((own) =>
    scan.hasSpots && !hasSpots ? { ...own, spotSize: own.spotSizeY } : own,
  );
  const pixel = pixelOf(hasSpots, [params, ...stated], (message) => work.warn(`${displayPath(file)}: ${message}`));
  const description = describe({
    shape: { c: names.length, y: rows.length, x: width },
    dtype: 'float64',
    pixelSize: { x: pixel.pixel_width, y: pixel.pixel_height, z: null },
    channels: names.map((name) => ({ name })),
    metadata: scan.metadata ?? {},
  });
  const stored = names.map((name, c) => ({ c, gradient: 1, intercept: 0, unit: '', ...scan.calibrations?.get(name) }));
  const [c, ...line] = tableOfRows(['c', 'gradient', 'intercept'], stored).columns;
  const unit = { name: 'unit', values: stored.map((own) => own.unit) };
  const { columns } = tableOfRows(
    ['lines', 'samples', 'missing_lines', 'scan_time', 'pixel_width', 'pixel_height'],
    [{ lines: rows.length, samples: width, missing_lines: found.missing, ...pixel }],
    { scan_time: 's', pixel_width: 'µm', pixel_height: 'µm' },
  );
  return {
    image: imageOfRows(description, found),
    channels: { columns: [c, { name: 'channel', values: names }, ...line, unit] },
    scan: { columns: [{ name: 'format', values: [scan.format] }, ...columns] },
  };
}

/** The scan that each run read last. Its size is known only from all its lines, so a rehearsal has read it already. */
const latest = new WeakMap<Facilities, { fingerprint: string; outputs: Outputs }>();

export const read = defineNode({
  type: 'ablation.read',
  summary: 'Reads a laser-ablation scan: a row for each line, and a channel for each isotope.',
  help: `It reads Agilent batches (\`agilent\`, or \`agilent-csv\` to pass over the binary files), folders with a file for \
each line (\`perkinelmer\`, \`nu\`, \`thermo-ldr\`, \`tofwerk\`, or any CSV as \`lines\`), and single files (\`pew\`, a Qtegra \
export as \`thermo\`, or a grid of numbers as \`text\`). The encoding, the delimiter and the decimal mark are found from \
each file. [Laser ablation](ablation.md) defines the layouts.

A raster's pixel is \`speed\` × \`scanTime\` wide and \`spotSize\` high; that of spots is \`spotSize\` by \`spotSizeY\`. A \
parameter beats the file, and falling back on a default warns. The file's scan time is the median step between times.

A line is missing if it has no samples, if a batch log lists it but it has no data, or if its number is absent from a \
numbered series. It is named, and by default keeps its row as NaN. Short lines are padded with NaN, with a warning.`,
  outputs: {
    image: 'image',
    channels: {
      type: 'table',
      help: "For calibration.apply: a pew file's calibration, else gradient 1 and intercept 0",
    },
    scan: { type: 'table', help: 'One row: the format, the size, the missing lines, the scan time and the pixel size' },
  },
  params: PARAMS,
  list: ({ path }, _, ignores) => Promise.resolve(listFiles(path, { isItem: () => true, ignores })),
  async run(_, params, work, { file = params.path, fingerprint }) {
    const earlier = latest.get(work.facilities);
    if (earlier && earlier.fingerprint === fingerprint) return earlier.outputs;
    const outputs = await readScan(file, params, work);
    if (fingerprint) latest.set(work.facilities, { fingerprint, outputs });
    return outputs;
  },
});
