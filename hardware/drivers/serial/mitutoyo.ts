import { defineDriver, type Share } from '../../devices/driver.js';
import { selectorOn, slotsOf } from '../selector.js';
import { NO_EFFECT, seconds, timeLimit, timeout } from '../timing.js';
import { baudRate, port } from './settings.js';
import { Link, naming } from './transport/link.js';
import { serialAddress } from './transport/serial-wire.js';

const LINE = /\r\n/;
const STATUS = 'RRDSTU\r';

const letters = (share: Share): Map<string, string> =>
  slotsOf(share, 'a capital letter from A to E', (slot) =>
    typeof slot === 'string' && /^[A-E]$/.test(slot) ? slot : undefined,
  );

export default defineDriver({
  name: 'mitutoyo',
  kind: 'selector',
  summary: "Mitutoyo's motorised objective turret.",
  help:
    'A position is a letter from `A` to `E`. The turret does not tell when it has arrived, so `settle` must cover its ' +
    "longest turn. The line has even parity. The protocol is known from mesoSPIM-control alone, not from Mitutoyo's manual.",
  settings: {
    port,
    baudRate: baudRate(9600),
    timeout: timeout(5),
    settle: seconds(1, 'The time that a turn takes'),
    pollInterval: seconds(0.05, NO_EFFECT),
    moveTimeout: timeLimit(10, NO_EFFECT),
  },
  check: (_, share) => void letters(share),
  async open(settings, opening) {
    const slots = await naming(opening.name, () => letters(opening));
    const address = serialAddress({ ...settings, parity: 'even' });
    return Link.open(address, { driver: 'mitutoyo', timeout: settings.timeout }, opening, async (link) => {
      await link.run(async (exchange) => {
        const reply = await exchange.ask(STATUS, LINE);
        if (!reply.startsWith('ROK000001')) throw exchange.garbled(reply, 'does not say that the turret is ready');
      }, opening.signal);
      link.resynchronise = (exchange) => exchange.ask(STATUS, /ROK\d[^\n]*\n/);
      const move = (letter: string, signal?: AbortSignal): Promise<void> =>
        link.run(async (exchange) => {
          const reply = await exchange.ask(`RWRMV${letter}\r`, LINE);
          if (reply.trim() !== 'ROK') throw exchange.garbled(reply, 'is not "ROK"');
        }, signal);
      return selectorOn(link, { identity: 'Mitutoyo turret', slots, move }, settings);
    });
  },
});
