import { unknownName } from '../../engine/text/suggest.js';
import { deviceError } from '../devices/device.js';
import type { Share } from '../devices/driver.js';
import type { Selector } from '../devices/selector.js';
import type { Link } from './link.js';

/** In seconds. */
const CHANGE_TIME = 0.2;

export function simulatedSelector({ name, positions }: Share, link: Link, start: string | undefined): Selector {
  let selected = start;
  return {
    ...link.device('wheel or zoom'),
    async select(wanted, signal) {
      if (!positions.has(wanted)) throw deviceError(name, unknownName('position', wanted, [...positions.keys()]));
      signal?.throwIfAborted();
      await link.send('select', { to: wanted }, () => (selected = undefined));
      await link.clock.sleep(CHANGE_TIME, signal);
      if (link.strikes('stall'))
        throw deviceError(name, `it stopped short of position ${wanted}; see what blocks it (a simulated fault)`);
      selected = wanted;
    },
    selected: () => link.send('selected', {}, () => selected),
  };
}
