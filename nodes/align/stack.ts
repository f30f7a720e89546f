import { channelIndex } from '../../engine/data/description.js';
import { tableOfRows } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { channel, choice, integer, list, number } from '../../engine/node/params.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { measureDrift } from './drift.js';
import { movedBy, MOVING_PARAMS } from './moving.js';
import { prepared } from './prepare.js';

export const stack = defineNode({
  type: 'align.stack',
  summary: 'Measures the drift between the frames of a stack or film, and takes it out.',
  help: `For measuring only, NaN is replaced by the frame's mean; then each frame is thresholded, binned and smoothed, and
its mean is subtracted. The step between two frames is the peak of their circular cross-correlation, refined on a grid of
1/\`upsample\` pixel (Guizar-Sicairos et al., Opt. Lett. 33, 156). Steps of over half a frame cannot be told from smaller
ones. A blank frame gets the shift of the frame it would be compared with, and is passed over. The frames are then moved as
by \`align.apply\`.

\`correlation\` in the table is Pearson's r of the two prepared frames after the step: 1 for a frame with nothing to be
compared with, NaN for a blank one. A low value marks a step not to be trusted.

scm_confocal's \`align_stack\` skips the binning but still multiplies the shifts by it, and with \`upsample\` drifts by
−0.75 px at a blank frame. Its \`startim\` is \`reference\` here, and \`cval\` is \`fill\`.`,
  inputs: { image: 'image' },
  outputs: {
    image: 'image',
    shifts: { type: 'table', help: 'A row a frame: t, z (axis Z) or dz (axis T), dy, dx, correlation' },
  },
  params: {
    axis: choice(['auto', 'Z', 'T'], {
      default: 'auto',
      help: 'Z aligns the planes of each time point; T the time points, in 3-D if they are volumes; auto is T if T > 1',
    }),
    channel: channel({ default: 0, help: 'The channel to measure on, by name or index; all are moved' }),
    reference: integer({ default: 0, minimum: 0, help: 'The frame that stays put' }),
    against: choice(['previous', 'reference'], {
      default: 'previous',
      help: 'Compare each frame with its neighbour towards the reference and add up the steps, or with the reference',
    }),
    threshold: number({ help: 'Values below it count as 0' }),
    binning: integer({ default: 1, minimum: 1, help: 'Measure on block means of this edge' }),
    smooth: number({
      default: 0,
      minimum: 0,
      maximum: 1000,
      unit: 'binned px',
      help: 'Measure after a Gaussian of this σ',
    }),
    upsample: integer({
      default: 1,
      minimum: 1,
      maximum: 1000,
      help: 'Steps are found to 1/upsample of a binned pixel',
    }),
    normalise: choice(['none', 'phase'], {
      default: 'none',
      help: 'phase whitens the spectrum: better under uneven light, worse for smooth or noisy frames',
    }),
    startOffset: list('number', {
      minItems: 2,
      maxItems: 3,
      unit: 'px',
      help: '[dy, dx] or [dz, dy, dx], added to every shift',
    }),
    ...MOVING_PARAMS,
  },
  async run({ image }, params, work, item) {
    const { reference, binning, upsample, startOffset = [] } = params;
    const { shape } = image.description;
    const isFilm = params.axis === 'T' || (params.axis === 'auto' && shape.t > 1);
    const count = isFilm ? shape.t : shape.z;
    if (reference >= count) {
      throw new ScopeflowError(
        `reference is ${reference}, but the frames along ${isFilm ? 'T' : 'Z'} are 0 to ${count - 1}`,
      );
    }
    const offset = [0, 0, 0, ...startOffset].slice(-3);
    if (!isFilm && offset[0] !== 0)
      throw new ScopeflowError('startOffset has a dz, but the frames are single planes; give [dy, dx]');

    const settings = { ...params, per: isFilm ? 'volume' : 'plane', whiten: params.normalise === 'phase' } as const;
    const { frames, precision } = prepared(
      picked(image, { c: [channelIndex(image.description, params.channel)] }),
      settings,
    );
    const drift = await item.cached('drift', () => measureDrift(frames, { ...settings, precision }, work));
    const rows = drift.map(({ shift, correlation }, frame) => {
      const [dz, dy, dx] = shift.map((steps, axis) => offset[axis] + (binning * steps) / upsample);
      return { t: isFilm ? frame : Math.floor(frame / count), z: frame % count, dz, dy, dx, correlation };
    });
    const shifts = tableOfRows(['t', isFilm ? 'dz' : 'z', 'dy', 'dx', 'correlation'], rows, {
      dz: 'px',
      dy: 'px',
      dx: 'px',
    });
    return { image: () => movedBy(image, shifts, params), shifts };
  },
});
