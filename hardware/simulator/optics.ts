import { Block } from '../../engine/compute/block.js';
import { convolvePlane, gaussianTaps, spanOf } from '../../engine/math/convolve.js';
import { BEAD, type Bead, beadsNear, LANDMARK, turned } from '../specimens/beads.js';
import { cells } from '../specimens/cells.js';
import { vignette } from '../specimens/detector.js';

/** Light fainter than this many counts is left out. */
const FAINTEST = 0.01;
/** The sheet's own σ at its waist, in µm. */
const WAIST = 3;
/** Cells that are blurred more than this, in pixels, are a grey field anyway. */
const MOST_BLUR = 40;

/** How far a tunable lens is from its best, in volts. */
export interface Detuning {
  readonly offset: number;
  readonly amplitude: number;
}

/** A laser whose light reaches the specimen, and whose fluorescence the camera. */
export interface Beam {
  /** In nm. */
  readonly wavelength: number;
  /** Its intensity in per cent, times the exposure in units of 20 ms. */
  readonly dose: number;
}

/** All that a frame depends on. Lengths are in µm, and sizes those of the turned frame before binning. */
export interface Scene {
  readonly specimen: 'beads' | 'cells';
  readonly seed: number;
  readonly position: Readonly<Record<'x' | 'y' | 'z' | 'f' | 'rot', number>>;
  readonly pixelSize: number;
  readonly width: number;
  readonly height: number;
  readonly beams: readonly Beam[];
  /** One for each side that is open. */
  readonly sheets: readonly Detuning[];
  /** The share of the light that is lost in the corners. */
  readonly shading: number;
}

const defocusOf = ({ position: { f, z } }: Scene): number => 0.05 * (f - 5000 - 0.1 * z);

/** How much the lens thickens the sheet, at a place from −1 to 1 across the width. */
const spreadOf = ({ offset, amplitude }: Detuning, across: number): number => 100 * (offset + across * amplitude);

/** The share of a ball's brightness that the sheets excite, at a distance from their middle. */
function excited({ sheets }: Scene, sigma: number, across: number, distance: number): number {
  const thinnest = sigma ** 2 + WAIST ** 2;
  const shareOf = (sheet: Detuning): number => {
    const squared = thinnest + spreadOf(sheet, across) ** 2;
    return Math.sqrt(thinnest / squared) * Math.exp(-(distance ** 2) / (2 * squared));
  };
  return sheets.reduce((sum, sheet) => sum + shareOf(sheet), 0) / sheets.length;
}

const blurOf = (scene: Scene, sigma: number): number => Math.hypot(sigma, scene.pixelSize / 2, defocusOf(scene));

function addBead(light: Float32Array, scene: Scene, bead: Bead, dose: number, profile: Float32Array): void {
  const { position, pixelSize, width, height } = scene;
  const [column, row] = [(bead.x - position.x) / pixelSize, (bead.y - position.y) / pixelSize];
  const across = Math.min(Math.max((2 * column) / width, -1), 1);
  const blur = blurOf(scene, bead.sigma);
  const peak =
    bead.brightness * dose * (bead.sigma / blur) ** 2 * excited(scene, bead.sigma, across, bead.z - position.z);
  if (peak <= FAINTEST) return;
  const sigma = blur / pixelSize;
  const reach = sigma * Math.sqrt(2 * Math.log(peak / FAINTEST));
  const [x0, y0] = [column + (width - 1) / 2, row + (height - 1) / 2];
  const [left, right] = [Math.max(0, Math.ceil(x0 - reach)), Math.min(width - 1, Math.floor(x0 + reach))];
  for (let x = left; x <= right; x++) profile[x] = Math.exp(-((x - x0) ** 2) / (2 * sigma ** 2));
  for (let y = Math.max(0, Math.ceil(y0 - reach)); y <= Math.min(height - 1, y0 + reach); y++) {
    const level = peak * Math.exp(-((y - y0) ** 2) / (2 * sigma ** 2));
    for (let x = left; x <= right; x++) light[y * width + x] += level * profile[x];
  }
}

function shineBeads(light: Float32Array, scene: Scene, { wavelength, dose }: Beam): void {
  const { seed, position, pixelSize, width, height, sheets } = scene;
  const margin = 4 * blurOf(scene, BEAD.sigma);
  const spread = Math.max(...sheets.flatMap((sheet) => [-1, 1].map((across) => Math.abs(spreadOf(sheet, across)))));
  const reach = {
    x: (width * pixelSize) / 2 + margin,
    y: (height * pixelSize) / 2 + margin,
    z: 4 * Math.hypot(BEAD.sigma, WAIST, spread),
  };
  const profile = new Float32Array(width);
  for (const bead of beadsNear(seed, wavelength, position.rot, position, reach))
    addBead(light, scene, bead, dose, profile);
  addBead(light, scene, turned(LANDMARK, position.rot), dose, profile);
}

/** Blue lasers show the nuclei, the others the spots. A monolayer is not turned. */
function shineCells(light: Float32Array, scene: Scene, { wavelength, dose }: Beam): void {
  const { seed, position, pixelSize, width, height } = scene;
  using sharp = Block.of('float32', width, height);
  using blurred = Block.of('float32', width, height);
  const [x, y] = [position.x - (pixelSize * (width - 1)) / 2, position.y - (pixelSize * (height - 1)) / 2];
  cells.shine(sharp.data, { seed, x, y, z: position.z, pixelSize, width, height }, wavelength < 520 ? 0 : 1);
  const taps = gaussianTaps(Math.min(blurOf(scene, 0) / pixelSize, MOST_BLUR));
  const [down, along] = [height, width].map((length) => spanOf(taps, 0, length, length, 'reflect'));
  convolvePlane(blurred, sharp, down, along, 'float32');
  for (let column = 0; column < width; column++) {
    const gain = (dose / 10) * excited(scene, BEAD.sigma, (2 * column + 1) / width - 1, 0);
    for (let i = column; i < light.length; i += width) light[i] += gain * blurred.data[i];
  }
}

/** Fills in the mean number of counts at each pixel of the turned frame. */
export function shine(light: Float32Array, scene: Scene): void {
  const { width, height, shading } = scene;
  light.fill(0);
  if (scene.sheets.length === 0) return;
  for (const beam of scene.beams) (scene.specimen === 'beads' ? shineBeads : shineCells)(light, scene, beam);
  for (let y = 0; y < height && shading > 0; y++) {
    for (let x = 0; x < width; x++) light[y * width + x] *= vignette(shading, (x + 0.5) / width, (y + 0.5) / height);
  }
}
