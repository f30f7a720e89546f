import { ScopeflowError } from '../../engine/errors.js';
import { boolean, integer, list, text } from '../../engine/node/params.js';

/** The parameters of every node that shows a plane. */
export const SHOWING = {
  t: integer({ default: 0, minimum: 0, help: 'The time point' }),
  z: integer({ minimum: 0, help: 'The plane; by default the maximum along Z' }),
  limits: list('number', { minItems: 2, maxItems: 2, help: 'The values at the two ends of the colour map' }),
  scaleBar: boolean({ help: 'By default there is one if the pixel size is known' }),
  title: text({ help: 'Stands above the picture' }),
};

export function checkLimits({ limits }: { limits: readonly number[] | undefined }): void {
  if (limits && limits[0] > limits[1])
    throw new ScopeflowError(`"limits" falls from ${limits[0]} to ${limits[1]}; give the lower one first`);
}
