import { indices } from '../../engine/compute/concurrency.js';
import { tableOfRows } from '../../engine/data/table.js';
import { Random } from '../../engine/math/random.js';
import type { Field, Specimen, View } from './specimen.js';

/** Each family of parallel bundles has one in every band of this width, in µm. */
const PITCH = 56;
/** They run about 60° apart, so that their peaks stay apart where all three cross. */
const FAMILIES = 3;
/** Photons: without fibres, and what a bundle adds at its peaks. */
const [BACKGROUND, PEAK] = [400, 3000];
/** The sharpness of a peak, which is then about 27° wide at half its height. */
const SHARPNESS = 6.5;
const DEGREE = Math.PI / 180;

/** A straight bundle of fibres in the plane of the section. */
interface Bundle {
  readonly family: number;
  /** Degrees from +x towards the top of the picture. */
  readonly direction: number;
  /** Its sides, as distances in µm along the normal of its family. */
  readonly from: number;
  readonly to: number;
  readonly brightness: number;
}

/** The direction that a family's bundles share, and how far along their normal a point lies. */
function familyOf(seed: number, family: number): { direction: number; across: (y: number, x: number) => number } {
  const direction =
    (new Random(seed).between(0, 180) + 60 * family + new Random(seed, family).between(-4, 4) + 180) % 180;
  const [cos, sin] = [Math.cos(direction * DEGREE), Math.sin(direction * DEGREE)];
  return { direction, across: (y, x) => x * sin + y * cos };
}

/** Visits each pixel of a view with each bundle that covers it. */
function eachCovered(view: View, visit: (index: number, bundle: Bundle) => void): void {
  const { seed, pixelSize, width, height } = view;
  for (let family = 0; family < FAMILIES; family++) {
    const { direction, across } = familyOf(seed, family);
    const bundles = new Map<number, Bundle>();
    const bundleIn = (band: number): Bundle => {
      const random = new Random(seed, family, band);
      const [from, to] = [band + random.between(0.2, 0.35), band + random.between(0.6, 0.8)].map(
        (side) => side * PITCH,
      );
      const bundle = { family, direction, from, to, brightness: PEAK * random.between(0.75, 1) };
      bundles.set(band, bundle);
      return bundle;
    };
    for (let row = 0, index = 0; row < height; row++) {
      for (let column = 0; column < width; column++, index++) {
        const distance = across(view.y + row * pixelSize, view.x + column * pixelSize);
        const band = Math.floor(distance / PITCH);
        const bundle = bundles.get(band) ?? bundleIn(band);
        if (distance >= bundle.from && distance < bundle.to) visit(index, bundle);
      }
    }
  }
}

/** A row for each label: each mix of the families. */
function mixes({ seed }: Field): Record<'label' | 'count' | 'dir_1' | 'dir_2' | 'dir_3', number>[] {
  return indices(2 ** FAMILIES - 1).map((index) => {
    const present = indices(FAMILIES).filter((family) => (index + 1) & (1 << family));
    const directions = present.map((family) => familyOf(seed, family).direction).sort((a, b) => a - b);
    const [dir_1, dir_2 = NaN, dir_3 = NaN] = directions;
    return { label: index + 1, count: present.length, dir_1, dir_2, dir_3 };
  });
}

/**
 * A section of crossing nerve fibre bundles in scattered light. Its planes are the azimuths of the light, from the top
 * of the picture clockwise. A bundle is bright when it is lit from either side.
 */
export const fibres: Specimen = {
  channels: ['scattered light'],
  angles: 24,

  shine(light, view) {
    const gains = indices(FAMILIES).map((family) => {
      const fromBroadside = (view.azimuth ?? 0) + familyOf(view.seed, family).direction;
      return Math.exp(SHARPNESS * (Math.cos(2 * fromBroadside * DEGREE) - 1));
    });
    light.fill(BACKGROUND);
    eachCovered(view, (i, { family, brightness }) => (light[i] += brightness * gains[family]));
  },

  outline(labels, view) {
    labels.fill(0);
    eachCovered(view, (i, { family }) => (labels[i] += 1 << family));
  },

  truth: (field) =>
    tableOfRows(['label', 'count', 'dir_1', 'dir_2', 'dir_3'], mixes(field), { dir_1: '°', dir_2: '°', dir_3: '°' }),
};
