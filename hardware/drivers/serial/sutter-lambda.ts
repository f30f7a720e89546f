import { choice, integer } from '../../../engine/node/params.js';
import { deviceError } from '../../devices/device.js';
import { defineDriver, type Share } from '../../devices/driver.js';
import { isWhole, JAMMED, selectorOn, slotsOf } from '../selector.js';
import { motion, NO_EFFECT, seconds } from '../timing.js';
import { baudRate, port } from './settings.js';
import { type Exchange, failedAs } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import type { Port } from './transport/port.js';
import { serialAddress } from './transport/serial-wire.js';

const ON_LINE = '\xee';
const DONE = '\r';

/** The last command that each controller carried out. It ignores a repeat, whichever of its wheels that is for. */
const lastDone = new WeakMap<Port, string>();

const sutterSlots = (share: Share): Map<string, number> =>
  slotsOf(share, 'a slot from 0 to 9', (slot) => (isWhole(slot, 0, 9) ? slot : undefined));

/** Whether it answered: one that is on line already may not. */
async function goOnLine(exchange: Exchange): Promise<boolean> {
  try {
    await exchange.ask(ON_LINE, /\xee\r/, 'go on line');
    return true;
  } catch (error) {
    if (failedAs(error, 'silent')) return false;
    throw error;
  }
}

export default defineDriver({
  name: 'sutter-lambda',
  kind: 'selector',
  summary: 'Sutter Lambda 10-2, 10-3 and 10-B filter wheels.',
  help:
    'A position is a slot from 0 to 9. The wheels A and B of one controller are two devices with the same `port`. ' +
    'A controller may stay silent on connecting, so a wrong port shows only as a warning until the first move.',
  settings: {
    port,
    baudRate: baudRate(9600),
    wheel: choice(['A', 'B'], { default: 'A', help: 'Which wheel of the controller' }),
    speed: integer({ default: 3, minimum: 0, maximum: 7, help: '0 is the fastest; a loaded wheel needs a slower one' }),
    ...motion(10),
    pollInterval: seconds(0.05, NO_EFFECT),
  },
  check: (_, share) => void sutterSlots(share),
  async open(settings, opening) {
    const { wheel, speed, timeout, moveTimeout } = settings;
    const slots = await naming(opening.name, () => sutterSlots(opening));
    const address = serialAddress(settings);
    return Link.open(address, { driver: 'sutter-lambda', timeout, binary: true }, opening, async (link) => {
      await link.run(async (exchange) => {
        if (lastDone.has(link.port)) return;
        lastDone.set(link.port, ON_LINE);
        if (await goOnLine(exchange)) return;
        const doubt = `no reply to EE (go on line); it may be on line already, or else check ${address.suspects}`;
        opening.warn(deviceError(opening.name, doubt).message);
      }, opening.signal);
      // This also makes the next try of a failed move no repeat.
      link.resynchronise = goOnLine;

      const turn = async (exchange: Exchange, slot: number): Promise<void> => {
        const byte = String.fromCharCode((wheel === 'B' ? 128 : 0) + 16 * speed + slot);
        if (lastDone.get(link.port) === byte) return;
        lastDone.set(link.port, ON_LINE);
        const echo = await exchange.ask(byte, /[^\xee\r]/, `wheel ${wheel} to slot ${slot}`);
        if (!echo.endsWith(byte) && !echo.endsWith(String.fromCharCode(slot))) throw exchange.garbled(echo);
        const end = await exchange.receive(/[^]/, moveTimeout, JAMMED);
        if (end !== DONE) throw exchange.garbled(echo + end);
        lastDone.set(link.port, byte);
      };
      const move = (slot: number, signal?: AbortSignal): Promise<void> => link.run((on) => turn(on, slot), signal);
      return selectorOn(link, { identity: `Sutter Lambda, wheel ${wheel}`, slots, move }, settings);
    });
  },
});
