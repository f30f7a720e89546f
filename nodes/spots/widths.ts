import { number } from '../../engine/node/params.js';

export const WIDTHS = {
  fwhm: number({
    default: 3,
    exclusiveMinimum: 0,
    maximum: 200,
    unit: 'px',
    help: "A spot's full width at half maximum",
  }),
  fwhmZ: number({ default: 3, exclusiveMinimum: 0, maximum: 200, unit: 'planes', help: 'The same along Z' }),
};
