import { integer } from '../../../engine/node/params.js';
import { defineDriver, type Share } from '../../devices/driver.js';
import { arrival, isWhole, selectorOn, slotsOf } from '../selector.js';
import { motion, seconds } from '../timing.js';
import { baudRate, port } from './settings.js';
import { type Exchange, through } from './transport/exchange.js';
import { Link, naming } from './transport/link.js';
import { serialAddress } from './transport/serial-wire.js';

const ERRORS: Readonly<Record<string, string>> = {
  1: 'unknown command; check the cable, or set charDelay to 0.011',
  2: 'no such module; check board in the rig file, and that the wheel is plugged in',
  3: 'missing parameter; check the cable, or set charDelay to 0.011',
  4: "out of range; check the filter's position in the rig file",
  21: 'halted; try again',
};

const TEXT_MODE = '\xffA';
const REPLY = /:[^\n]*\n/;
/** One byte without a terminator; but an error is a line, and has an N in it. */
const STATUS = /^\s*(:[^\n]*\n|[^:\s])/;

const ludlSlots = (share: Share): Map<string, number[]> =>
  slotsOf(share, 'a slot from 1 to 10, or a list of two for a pair of wheels', (slot) => {
    const slots: unknown[] = [slot].flat();
    const fits = slots.length >= 1 && slots.length <= 2 && slots.every((each) => isWhole(each, 0, 10));
    return fits ? slots.map((each) => each % 10) : undefined;
  });

function failure(exchange: Exchange, reply: string): Error {
  const code = /^\s*:N *-?(\d+)\s*$/.exec(reply)?.[1];
  if (code === undefined) return exchange.garbled(reply);
  return exchange.refused(`error N -${code}, ${ERRORS[code] ?? "of unknown meaning; see Ludl's manual"}`);
}

async function command(exchange: Exchange, text: string): Promise<void> {
  const reply = await exchange.ask(`${text}\r`, REPLY);
  if (reply.trim() !== ':A') throw failure(exchange, reply);
}

async function isIdle(exchange: Exchange): Promise<boolean> {
  const reply = (await exchange.ask('STATUS S\r', STATUS)).trim();
  if (reply !== 'B' && reply !== 'N') throw failure(exchange, reply);
  return reply === 'N';
}

async function version(exchange: Exchange): Promise<string> {
  await exchange.send(TEXT_MODE);
  const reply = await exchange.ask('VER\r', /(^|\n)\s*:[AN][^\n]*\n/);
  // Some controllers end their version with an error, which means nothing.
  const text = reply.replace(/:[AN][^\n]*\n$/, '').trim();
  if (text === '' && !reply.includes(':A')) throw failure(exchange, reply);
  return text;
}

export default defineDriver({
  name: 'ludl',
  kind: 'selector',
  summary: 'Ludl filter wheels on a MAC 5000 or MAC 6000 controller.',
  help:
    'A position is a slot from 1 to 10 (0 also means the tenth), or a list such as `[2, 5]` for the main and the ' +
    'auxiliary wheel, which turn one after the other. The line has two stop bits.',
  settings: {
    port,
    baudRate: baudRate(9600),
    board: integer({ default: 1, minimum: 1, maximum: 5, help: "The number of the wheel's board in the controller" }),
    charDelay: seconds(0, 'The pause between characters; try 0.011 if the controller misses some'),
    ...motion(10),
  },
  check: (_, share) => void ludlSlots(share),
  async open(settings, opening) {
    const { board, timeout, charDelay } = settings;
    const slots = await naming(opening.name, () => ludlSlots(opening));
    const address = serialAddress({ ...settings, stopBits: 2 });
    return Link.open(address, { driver: 'ludl', timeout, charDelay }, opening, async (link) => {
      const text = await link.run(version, opening.signal);
      link.resynchronise = async (exchange) => {
        await exchange.ask('VER\r', through(text));
        await exchange.receive(/^[^:]*:[^\n]*\n/);
      };
      const move = async (wheels: number[], signal?: AbortSignal): Promise<void> => {
        for (const [wheel, slot] of wheels.entries()) {
          const turn = `Rotat S${board === 1 ? '' : board} ${'MA'[wheel]} ${slot}`;
          await link.run((exchange) => command(exchange, turn), signal);
          await arrival(link, () => link.run(isIdle, signal), settings, signal);
        }
      };
      return selectorOn(link, { identity: `Ludl ${text.replace(/\s+/g, ' ')}`.trim(), slots, move }, settings);
    });
  },
});
