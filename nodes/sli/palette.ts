import type { Figure } from '../../engine/data/figure.js';
import { label, SIZES } from '../../engine/figure/lettering.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { moved } from '../../engine/figure/svg.js';
import type { ParamValues } from '../../engine/node/define.js';
import { boolean, choice, number } from '../../engine/node/params.js';

export const DEGREE = Math.PI / 180;

export const palette = {
  colours: choice(['hsv-black', 'hsv-white', 'rgb'], {
    default: 'hsv-black',
    help: 'Hues that fade to black or to white with inclination, or the axes as red, green and blue',
  }),
  reverse: boolean({ default: false, help: 'Whether the colours run the other way round' }),
  offset: number({ default: 0, unit: '°', help: 'Added to each direction before it is coloured' }),
};

export type Palette = ParamValues<typeof palette>;

/** How much of red (5), green (3) or blue (1) a pure hue lacks. */
function lackOf(part: number, hue: number): number {
  const sector = part + hue / 60;
  const place = sector < 6 ? sector : sector - 6;
  return Math.max(0, Math.min(place, 4 - place, 1));
}

/** Sets red, green and blue, from 0 to 255. `saturation` and `value` scale those of the colour. */
export function paint(
  rgb: Uint8ClampedArray,
  { colours, reverse, offset }: Palette,
  direction: number,
  inclination = 0,
  saturation = 1,
  value = 1,
): void {
  const turned = reverse ? -(direction + offset) : direction + offset;
  const angle = turned - 180 * Math.floor(turned / 180);
  if (colours === 'rgb') {
    const inPlane = Math.cos(inclination * DEGREE);
    const parts = [
      inPlane * Math.abs(Math.cos(angle * DEGREE)),
      inPlane * Math.sin(angle * DEGREE),
      Math.sin(inclination * DEGREE),
    ];
    const most = Math.max(parts[0], parts[1], parts[2]);
    for (let c = 0; c < 3; c++) rgb[c] = 255 * value * (most - saturation * (most - parts[c]));
    return;
  }
  if (colours === 'hsv-black') value *= 1 - inclination / 90;
  else saturation *= 1 - inclination / 90;
  for (let c = 0; c < 3; c++) rgb[c] = 255 * value * (1 - saturation * lackOf(5 - 2 * c, 2 * angle));
}

const [RADIUS, MARGIN, CAPTION] = [90, 36, 18];

/** A disc on which each direction from the centre has its colour. Inclination rises from the rim to the centre. */
export function legendOf(chosen: Palette, isInclined: boolean): Figure {
  return figureOf(
    [
      async (_, density) => {
        const { embedded } = await import('../../engine/figure/raster.js');
        const radius = Math.ceil(RADIUS * density);
        const side = 2 * radius;
        const data = new Uint8ClampedArray(4 * side * side);
        for (let i = 0; i < side * side; i++) {
          const [right, up] = [(i % side) + 0.5 - radius, radius - Math.floor(i / side) - 0.5];
          const inside = radius - Math.hypot(right, up);
          const inclination = isInclined ? Math.max(0, (90 * inside) / radius) : 0;
          paint(data.subarray(4 * i), chosen, Math.atan2(up, right) / DEGREE, inclination);
          data[4 * i + 3] = 255 * (inside + 0.5);
        }
        const centre = MARGIN + RADIUS;
        const ticks = [0, 45, 90, 135, 180, 225, 270, 315].map((angle) => {
          const [x, y] = [(RADIUS + 18) * Math.cos(angle * DEGREE), (RADIUS + 12) * Math.sin(angle * DEGREE)];
          return label(`${angle % 180}°`, centre + x, centre - y, { anchor: 'middle' });
        });
        const captions = ['Fibre direction', ...(isInclined ? ['Inclination: 0° at the rim, 90° at the centre'] : [])];
        const body = [
          moved(MARGIN, MARGIN, embedded({ width: side, height: side, data }, 2 * RADIUS, 2 * RADIUS)),
          ...ticks,
          ...captions.map((text, line) =>
            label(text, centre, 2 * centre + line * CAPTION, {
              anchor: 'middle',
              size: line ? SIZES.tick : SIZES.label,
            }),
          ),
        ];
        return { width: 2 * centre, height: 2 * centre + (captions.length - 0.5) * CAPTION, body: body.join('') };
      },
    ],
    { name: 'The colour of each fibre direction' },
  );
}
