import type { Work } from '../../engine/compute/work.js';
import { byteSize, channelNames, formatShape, reshaped } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { FONTS } from '../../engine/figure/lettering.js';
import { picturePanel } from '../../engine/figure/picture.js';
import { element } from '../../engine/figure/svg.js';
import { planeIn } from '../../engine/figure/view.js';
import { imageIn, openFile } from '../../engine/formats/read.js';
import { cropped } from '../../engine/pixels/rearrange.js';
import { painted } from '../../engine/figure/paint.js';
import { type Content, Markup, markup } from './html.js';

/** About the width of a card, which sets the size of the scale bar's lettering. */
const SHOWN_SIDE = 280;
const MOST_CHANNELS = 4;
/** However large the image, no more is read for each channel: a larger volume shows one plane, a larger plane its middle. */
const [MOST_VOLUME_BYTES, MOST_SIDE] = [64e6, 4096];

const longerSide = ({ description: { shape } }: Image): number => Math.max(shape.x, shape.y);

function middleOf(image: Image): Image {
  const { z, y, x } = image.description.shape;
  const span = (length: number) => ({
    start: Math.max(0, Math.floor((length - MOST_SIDE) / 2)),
    length: Math.min(length, MOST_SIDE),
  });
  return cropped(image, { z: { start: 0, length: z }, y: span(y), x: span(x) });
}

/** A small picture of an image file, and what it shows. */
export async function thumbnailOf(
  path: string,
  side: number,
  work: Work,
): Promise<{ picture: Content; about: Content }> {
  const file = await openFile(path);
  const whole = await imageIn(file, { incomplete: 'trim' });
  let image = whole;
  for (let level = 1; level < file.series[0].levels && longerSide(image) > 4 * side; level++)
    image = await imageIn(file, { level, incomplete: 'trim' });
  const { shape, pixelSize } = image.description;
  const isCropped = shape.x * shape.y > MOST_SIDE ** 2;
  const isProjected = byteSize(reshaped(image.description, { t: 1, c: 1 })) <= MOST_VOLUME_BYTES;
  const z = isProjected ? undefined : Math.floor(shape.z / 2);
  const all = channelNames(image.description);
  const names = all.slice(0, all.join() === 'red,green,blue,alpha' ? 3 : MOST_CHANNELS);
  const layers = names.map((name, c) => ({
    name,
    plane: planeIn(isCropped ? middleOf(image) : image, { t: 0, c, z }),
  }));
  const { keys = [], ...picture } = await painted(layers, { colourBar: false }, side, work);
  const { width, height, body } = await picturePanel(() => Promise.resolve({ ...picture, pixelSize }), SHOWN_SIDE)(
    work,
    1,
  );
  const attributes = {
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
    'aria-label': 'Thumbnail',
    'font-family': FONTS,
  };
  const view = [
    shape.t > 1 && 'first time point',
    shape.z > 1 && (isProjected ? 'maximum along Z' : 'middle plane'),
    isCropped && 'middle part',
    shape.c > names.length && `first ${names.length} channels`,
    file.series.length > 1 && `first of ${file.series.length} series`,
  ].filter(Boolean);
  const entries = keys.flatMap((key) => ('entries' in key ? key.entries : []));
  const legend = entries.map(({ text, colour }) => markup`<span><i style="background:${colour}"></i>${text}</span>`);
  const { description } = whole;
  return {
    picture: new Markup(element('svg', attributes, body)),
    about: markup`<span>${formatShape(description.shape)}, ${description.dtype}</span>
${view.length > 0 && markup`<span>Shown: ${view.join(', ')}</span>`}
${legend.length > 0 && markup`<span class="legend channels">${legend}</span>`}`,
  };
}
