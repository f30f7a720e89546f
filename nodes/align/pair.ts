import type { Work } from '../../engine/compute/work.js';
import { reshaped } from '../../engine/data/description.js';
import { tableOfRows } from '../../engine/data/table.js';
import type { Step } from '../../engine/math/correlation.js';
import type { Vector } from '../../engine/math/correlation-grid.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { percentile } from '../../engine/math/order-statistics.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { BLOCKS_HELP } from '../../engine/pixels/block-grid.js';
import { mapParts } from '../../engine/pixels/parts.js';
import { channelsOf, COMPARING_PARAMS, flatChannel, framesOf } from './frames.js';
import { movedBy, MOVING_PARAMS, trimming } from './moving.js';
import { blockSteps, wholeStep } from './steps.js';

/** Steps lie on a grid, so many are exactly `tolerance` apart but for rounding. */
const ROUNDING = 1e-9;

/** The median of the steps around the one that most others agree with. */
function polled(steps: readonly Step[], tolerance: number): { shift: Vector; votes: number } {
  const axes = [0, 1, 2].map((axis) => steps.map(({ shift }) => shift[axis]));
  const tree = new KdTree(axes);
  let best = { supporters: [] as number[], correlation: -Infinity };
  for (const { shift, correlation } of steps) {
    const supporters: number[] = [];
    tree.within(shift, tolerance + ROUNDING, (index) => supporters.push(index));
    if ((supporters.length - best.supporters.length || correlation - best.correlation) > 0)
      best = { supporters, correlation };
  }
  const [dz, dy, dx] = axes.map((along) =>
    percentile(
      best.supporters.map((index) => along[index]),
      50,
    ),
  );
  return { shift: [dz, dy, dx], votes: best.supporters.length };
}

export const pair = defineNode({
  type: 'align.pair',
  summary: 'Measures the shift of an image onto a reference, such as another cycle, and takes it out.',
  help: `Each time point is prepared and measured as in \`align.stack\`, and moved as by \`align.apply\`. An uneven background pulls
the shift towards 0, so take it away first with \`background.subtract\`. If either frame is blank, the shift is 0 and
\`correlation\` NaN, with a warning. Wire \`shifts\` to \`align.apply\` to move another file of the same cycle, or to
\`spots.correct-drift\` to move its spots.

**\`global\`** measures the whole frame; \`votes\` is 0.

**\`blocks\`** holds a poll, which a bright speck that moved cannot sway. Each block that is not blank is measured on its own, and
is supported by the blocks whose shift is within \`tolerance\` of its own, itself included. The block with most supporters wins,
or on a tie the one with the higher correlation. The shift is their median along each axis, \`votes\` their number, and
\`correlation\` that of the whole frames at this shift. With fewer than \`minVotes\`, the node warns and measures as \`global\`.
${BLOCKS_HELP}`,
  inputs: { image: 'image', reference: 'image' },
  outputs: {
    image: 'image',
    shifts: { type: 'table', help: 'A row a time point: t, dz, dy, dx, correlation, votes' },
    figure: { type: 'figure', help: 'The reference in magenta and the aligned image in green: white where they agree' },
  },
  params: {
    method: choice(['global', 'blocks'], {
      default: 'global',
      help: 'The whole frame at once, or a poll of its blocks',
    }),
    ...COMPARING_PARAMS,
    tolerance: number({
      default: 1,
      minimum: 0,
      unit: 'px',
      help: 'How far apart the shifts of blocks that agree may be',
    }),
    minVotes: integer({ default: 4, minimum: 1, help: 'The fewest blocks that must agree' }),
    ...MOVING_PARAMS,
    trim: trimming('same'),
  },
  async run({ image, reference }, params, work, item) {
    const { description } = image;
    const framesAt = framesOf(image, reference, params);
    const measure = async (t: number, inner: Work): Promise<Step & { votes: number }> => {
      const subject = description.shape.t > 1 ? `${item.name}, t=${t}` : item.name;
      const blocks = params.method === 'blocks' ? await blockSteps(framesAt(t), params, inner) : undefined;
      const poll =
        blocks &&
        polled(
          blocks.flatMap(({ step }) => step ?? []),
          params.tolerance,
        );
      const won = poll && poll.votes >= params.minVotes ? poll : undefined;
      const step = await wholeStep(framesAt(t), params, inner, won?.shift);
      if (!step) {
        inner.warn(`${subject}: the image or its reference is blank, so the shift is taken as 0; check both files`);
      } else if (poll && !won) {
        inner.warn(
          `${subject}: only ${poll.votes} of ${blocks.length} blocks agree, fewer than minVotes (${params.minVotes}), so the whole frame was used; look at the figure, or change blockSize`,
        );
      }
      return step ? { ...step, votes: won?.votes ?? 0 } : { shift: [0, 0, 0], correlation: NaN, votes: 0 };
    };
    const times = await mapParts(reshaped(description, { c: 1 }), 'volume', work, ({ t }, inner) => measure(t, inner));
    const rows = times.map(
      ({
        part: { t },
        result: {
          shift: [dz, dy, dx],
          ...scores
        },
      }) => ({ t, dz, dy, dx, ...scores }),
    );
    const shifts = tableOfRows(['t', 'dz', 'dy', 'dx', 'correlation', 'votes'], rows, { dz: 'px', dy: 'px', dx: 'px' });
    const [fixed, moving] = channelsOf(image, reference, params);
    return {
      image: () => movedBy(image, shifts, params),
      shifts,
      figure: async () =>
        (await import('./overlap.js')).overlapFigure(
          flatChannel(reference, fixed),
          flatChannel(image, moving),
          rows[0],
        ),
    };
  },
});
