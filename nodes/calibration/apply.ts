import { metadataWithUnits, unitsOf } from '../../engine/data/channel-units.js';
import { channelNames, describe } from '../../engine/data/description.js';
import { computedType } from '../../engine/data/dtype.js';
import { type Image, redescribed } from '../../engine/data/image.js';
import { findColumn, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { number, text } from '../../engine/node/params.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { textsOf } from '../../engine/tables/cells.js';
import { listOf, quote } from '../../engine/text/suggest.js';

interface Calibration {
  readonly gradient: number;
  readonly intercept: number;
  readonly unit: string;
}

/** The table's calibration for each channel that has one. */
function calibrationsIn(table: Table, names: readonly string[]): (Calibration | undefined)[] {
  if (rowCount(table) === 0) throw new ScopeflowError('the table has no rows to match the channels; check its source');
  const [gradients, intercepts] = [numbersOf(table, 'gradient'), numbersOf(table, 'intercept')];
  const [channels, units] = ['channel', 'unit']
    .map((name) => findColumn(table, name))
    .map((own) => own && textsOf(own));
  const rows = names.map((name) => channels?.indexOf(name) ?? 0);
  if (channels && rows.every((row) => row < 0))
    throw new ScopeflowError(
      `the table's channels (${listOf(channels.map(quote))}) match none of the image's (${listOf(names.map(quote))}); ` +
        'spell them alike, in the table or with image.rename-channels',
    );
  return rows.map((row, c) => {
    if (row < 0 || Number.isNaN(gradients[row])) return undefined;
    if (!Number.isFinite(gradients[row] + intercepts[row]))
      throw new ScopeflowError(
        `${quote(names[c])} has a gradient of ${gradients[row]} and an intercept of ${intercepts[row]}; give two finite numbers`,
      );
    return { gradient: gradients[row], intercept: intercepts[row], unit: units?.[row] ?? '' };
  });
}

export const apply = defineNode({
  type: 'calibration.apply',
  summary: 'Turns responses into concentrations: (value − intercept) / gradient.',
  help: `Nothing is clipped. Without a table the parameters serve every channel, as does the first row of a table without \
a \`channel\` column. Otherwise each channel takes the first row with its name; one with no row, or a NaN gradient, keeps \
its values, with a warning. Each channel's unit is kept in the image's metadata as \`unit.NAME\`, and shows on colour bars.`,
  inputs: {
    image: 'image',
    table: {
      type: 'table',
      optional: true,
      help: 'With the columns gradient, intercept, and perhaps channel and unit',
    },
  },
  outputs: { image: 'image' },
  params: {
    gradient: number({ default: 1, help: 'The response to one unit of concentration' }),
    intercept: number({ default: 0, help: 'The response to a blank' }),
    unit: text({ default: '', help: 'Of the concentration, such as µg/g' }),
  },
  run({ image, table }, params, work) {
    const { description } = image;
    const names = channelNames(description);
    const found = table ? calibrationsIn(table, names) : names.map(() => params);
    const flat = found.findIndex((calibration) => calibration?.gradient === 0);
    if (flat >= 0)
      throw new ScopeflowError(
        `the gradient${table ? ` of ${quote(names[flat])}` : ''} is 0, so no concentration follows from a response; ` +
          'check the standards, or give another',
      );
    const lacking = names.filter((_, c) => !found[c]);
    if (lacking.length > 0) work.warn(`left as measured, for want of a calibration: ${listOf(lacking.map(quote))}`);
    const levels = (key: 'gradient' | 'intercept', otherwise: number): Image =>
      imageOf(
        describe({ shape: { c: names.length }, dtype: 'float64' }),
        Float64Array.from(found, (calibration) => calibration?.[key] ?? otherwise),
      );
    const operands = { image, gradient: levels('gradient', 1), intercept: levels('intercept', 0) };
    const result = mapPixels('(image - intercept) / gradient', operands, { dtype: computedType(description.dtype) });
    const units = unitsOf(description).map((earlier, c) => found[c]?.unit ?? earlier);
    return { image: redescribed(result, { metadata: metadataWithUnits(description, units) }) };
  },
});
