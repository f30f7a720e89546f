import { tableOfRows } from '../../engine/data/table.js';
import { plotFigure } from '../../engine/figure/plot.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number, oddInteger } from '../../engine/node/params.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { optimise as search, TARGETS } from '../../hardware/sequencer/optimise.js';

export const optimise = defineNode({
  type: 'acquire.optimise',
  summary: 'Finds the focus, or the setting of a tunable lens, that gives the sharpest frames.',
  help: `It snaps at \`points\` even steps over \`around\` ± \`range\`, upwards, and finds the peak of the scores as \
\`focus.score\` does; then again over that peak ± one step. The middle of each frame is scored: a quarter of its width \
and height for \`focus\`, a quarter of its width for \`etl-offset\`, a quarter of its height for \`etl-amplitude\`.

It refuses a search that leaves the limits, a lens while the side is \`both\`, and a first pass whose highest score is at \
an end; the old value is then restored. A lens's value holds for the present laser and zoom, also in the rows of a plan \
that give none. The ETL table is not changed.`,
  acts: true,
  outputs: {
    value: 'number',
    table: { type: 'table', help: 'A row for each frame: pass, value, score' },
    figure: { type: 'figure', help: 'The scores of both passes' },
  },
  params: {
    target: choice(['focus', 'etl-offset', 'etl-amplitude'], { default: 'focus', help: 'What to vary' }),
    around: number({ help: 'The middle of the search, in µm or V. Unset: the present value' }),
    range: number({ exclusiveMinimum: 0, help: 'How far to search each way; by default 300 µm, 0.2 V or 0.1 V' }),
    points: oddInteger({ default: 7, minimum: 3, maximum: 1001, help: 'Frames in each of the two passes' }),
    apply: boolean({ default: true, help: 'Keep the value for the rest of the run' }),
    psfRadius: number({ default: 1, minimum: 0.5, unit: 'px', help: 'As in focus.score' }),
  },
  async run(_, params, work) {
    const { value, trials } = await withMicroscope(work, (microscope, signal) =>
      search(microscope, params, work, signal),
    );
    const { unit } = TARGETS[params.target];
    const table = tableOfRows(['pass', 'value', 'score'], trials, { value: unit });
    const passes = { name: 'pass', values: trials.map(({ pass }) => (pass === 0 ? 'coarse' : 'fine')) };
    const figure = plotFigure(
      { columns: table.columns.with(0, passes) },
      {
        kind: 'line',
        x: 'value',
        y: ['score'],
        colour: 'pass',
        title: `Sharpest at ${Number(value.toPrecision(5))} ${unit}`,
        xLabel: `${params.target} (${unit})`,
        yLabel: 'sharpness',
      },
    );
    return { value, table, figure };
  },
});
